/* What is known of one option. */
#ifndef KW_IO_OPTIONS_OPTION_H
#define KW_IO_OPTIONS_OPTION_H

#include "base/base.h"

enum { KW_NAME_SIZE = 128 };

typedef enum {
  KW_VALUE_FLAG,
  KW_VALUE_INTEGER,
  KW_VALUE_REAL,
  KW_VALUE_CHOICE,
  KW_VALUE_CHOICES,    /* some of the words, or `all` */
  KW_VALUE_DIRECTIONS, /* one integer, or one a direction */
  KW_VALUE_REGULARITY, /* the same, or p-K */
  KW_VALUE_QUADRATURE, /* an integer, or p+K */
  KW_VALUE_SIDES,
  KW_VALUE_BOX,
  KW_VALUE_FORMULA,
  KW_VALUE_PATH,
  KW_VALUE_PROBE,
  KW_VALUE_SWEEP,
  KW_VALUE_WORD,   /* the name of a PETSc type */
  KW_VALUE_VIEWER, /* a flag, or PETSc's description of a viewer */
  KW_VALUE_UNKNOWN /* only PETSc knows */
} KwValueKind;

typedef struct {
  const char *name, *argument, *help;
  const char *fallback; /* the default, unless it follows from other options */
  const char *words;    /* "a,b,c": the choices, or words allowed in place of a number or a path */
  double low, high;     /* the range; there is no upper end if `high` is 0 */
  KwValueKind kind;
  bool above_low;      /* `low` itself is outside */
  bool numbered;       /* NAME_1, NAME_2, ... exist too */
  const char *heading; /* starts a group in the help */
} KwOption;

/* Only ours have a help line. */
static inline bool KwOptionIsOurs(const KwOption *option)
{
  return option->help;
}

/* Whether the list "a,b,c", which may be NULL, holds `word` in any letter case. */
bool KwWordsHold(const char words[], const char word[]);

#endif
