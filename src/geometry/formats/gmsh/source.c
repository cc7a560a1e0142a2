#include "geometry/formats/gmsh/source.h"

static PetscErrorCode ReadBytes(KwSource *source, int width, const char what[], void *value)
{
  char *bytes = value;

  KwRequire(source->end - source->scanner.next >= width, "cut off where %s should follow", what);
  for (int i = 0; i < width; i++) bytes[source->swapped ? width - 1 - i : i] = *source->scanner.next++;
  return 0;
}

PetscErrorCode KwSourceInteger(KwSource *source, int width, const char what[], int lowest, int highest, int *value)
{
  int32_t narrow = 0;
  int64_t wide = 0;

  if (!source->binary) return KwScanInteger(&source->scanner, what, lowest, highest, value);
  *value = lowest;
  PetscCall(ReadBytes(source, width, what, width == sizeof wide ? (void *)&wide : &narrow));
  wide += narrow;
  KwRequire(lowest <= wide && wide <= highest, "expected %s from %d to %d, found %lld", what, lowest, highest,
            (long long)wide);
  *value = (int)wide;
  return 0;
}

PetscErrorCode KwSourceReals(KwSource *source, int count, const char what[], PetscReal values[])
{
  for (int i = 0; i < count; i++) {
    PetscReal value = 0;
    if (source->binary) PetscCall(ReadBytes(source, sizeof value, what, &value));
    else if (values || !KwScanSkip(&source->scanner)) PetscCall(KwScanReal(&source->scanner, what, &value));
    KwRequire(!values || isfinite(value), "expected %s, found %g", what, value);
    if (values) values[i] = value;
  }
  return 0;
}

PetscErrorCode KwSourceEndRecord(KwSource *source)
{
  return source->binary || !KwScanMoreOnLine(&source->scanner) ? 0 : KwScanRefuse(source->scanner, "the line's end");
}

PetscErrorCode KwSourceBeginData(KwSource *source, bool binary)
{
  PetscCall(KwSourceEndRecord(source));
  source->binary = binary;
  if (binary && *source->scanner.next) source->scanner.next++;
  return 0;
}

bool KwSourceTake(KwSource *source, const char word[])
{
  const size_t length = strlen(word);
  KwScanner *scanner = &source->scanner;

  source->binary = false;
  if (!KwScanMore(scanner) || strncmp(scanner->next, word, length) != 0 || !strchr(" \t\r\n", scanner->next[length]))
    return false;
  scanner->next += length;
  return true;
}
