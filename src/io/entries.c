#include "io/entries.h"

KwEntry KwFormatEntry(KwColumn column, PetscReal value)
{
  const KwColumnKind kind = kw_columns[column].kind;
  const int decimals = kind == KW_HOLDS_SECONDS ? 3 : kind == KW_HOLDS_RATIO ? 2 : 0;
  KwEntry entry = {"-"};

  if (isnan(value)) return entry;
  if (kind == KW_HOLDS_VALUE) (void)snprintf(entry.text, sizeof entry.text, "%.12g", value);
  else if (kind == KW_HOLDS_ERROR || (decimals && value >= 1e7))
    (void)snprintf(entry.text, sizeof entry.text, "%.3e", value);
  else (void)snprintf(entry.text, sizeof entry.text, "%.*f", decimals, value);
  return entry;
}
