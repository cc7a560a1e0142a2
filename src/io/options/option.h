/* What is known of one option. */
#ifndef KW_IO_OPTIONS_OPTION_H
#define KW_IO_OPTIONS_OPTION_H

#include "base/base.h"
#include <knotwork/solver.h>

enum { KW_NAME_SIZE = 128, KW_MAX_POINTS_ABOVE_DEGREE = 16 };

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
  KW_VALUE_SIDE_GROUPS, /* lists of sides, parted by semicolons */
  KW_VALUE_BOX,
  KW_VALUE_FORMULA,
  KW_VALUE_NAMES, /* with commas between, which the solver judges */
  KW_VALUE_PATH,
  KW_VALUE_PROBE,
  KW_VALUE_SWEEP,
  KW_VALUE_WORD,   /* the name of a PETSc type */
  KW_VALUE_VIEWER, /* a flag, or PETSc's description of a viewer */
  KW_VALUE_UNKNOWN /* only PETSc knows */
} KwValueKind;

/* Where a value goes. All but the first are part of a solver: src/program/configure.c puts them there, and
   src/program/describe.c reads them back. */
typedef enum {
  KW_TO_PROGRAM, /* which asks for it by name */
  KW_TO_COORDINATES,
  KW_TO_DOMAIN_TERM,
  KW_TO_SIDE_TERM,
  KW_TO_CONDITION,
  KW_TO_PERIODIC,
  KW_TO_POINT_LOADS,
  KW_TO_SPACE_TYPE,
  KW_TO_SPACE_GRID,
  KW_TO_SPACE_GAP,
  KW_TO_CHOICES,
  KW_TO_REQUESTS /* for quantities: see src/program/requests.h */
} KwDestination;

/* The types that a field of KwChoices may have. */
typedef enum {
  KW_FIELD_REAL, /* NaN stands for no value */
  KW_FIELD_INTEGER,
  KW_FIELD_BOOL,
  KW_FIELD_ENUM,  /* it counts the option's words */
  KW_FIELD_TEXT,  /* NULL stands for no value */
  KW_FIELD_POINTS /* of a Gauss rule, by direction */
} KwFieldType;

typedef struct {
  KwDestination destination;
  KwTerm term;                                                         /* for a term or a condition */
  PetscErrorCode (*set)(KwSpace, PetscInt n, const PetscInt values[]); /* for the grid */
  size_t offset;                                                       /* in KwGrid or in KwChoices */
  KwFieldType type;                                                    /* in KwChoices */
} KwTarget;

typedef struct {
  const char *name, *argument, *help;
  const char *fallback; /* the default, unless it follows from other options */
  KwValueKind kind;
  KwStopReason limit;                   /* if it is one */
  const char *const *words;             /* the choices, or words allowed in place of a number or a path; or else */
  const char *(*registered)(int index); /* choices that are known only at run time. Both end with NULL. */
  double low, high;                     /* the range; there is no upper end if `high` is 0 */
  bool above_low;                       /* `low` itself is outside */
  bool with_strength;                   /* each of its points has one more number */
  bool numbered;                        /* NAME_1, NAME_2, ... exist too */
  bool unsaved;                         /* solution.h5 does not keep it */
  bool default_unsaved;                 /* nor its default, so that releases without the option can open the file */
  bool unswept;                         /* -sweep cannot vary it */
  const char *refusal;                  /* why one of PETSc's switches cannot be on */
  KwTarget to;
  const char *heading; /* starts a group in the help */
} KwOption;

/* Only ours have a help line. */
static inline bool KwOptionIsOurs(const KwOption *option)
{
  return option->help;
}

/* -help and its like: a switch that says what the program shall do, and nothing about the run. */
static inline bool KwOptionIsCommand(const KwOption *option)
{
  return KwOptionIsOurs(option) && option->kind == KW_VALUE_FLAG && option->to.destination == KW_TO_PROGRAM;
}

/* The option's words, counted from 0; NULL after the last. */
const char *KwOptionWord(const KwOption *option, int index);

/* The index of a word, in any letter case; or -1. */
int KwOptionFindWord(const KwOption *option, const char word[]);

/* All the words, for people. A list that is too long is cut. */
void KwOptionListWords(const KwOption *option, const char separator[], size_t size, char text[]);

/* help.c: what one of ours does, then its words, range and default. */
void KwOptionDescribe(const KwOption *option, size_t size, char text[]);

/* Whether the list "a,b,c", which may be NULL, holds `word` in any letter case. */
bool KwWordsHold(const char words[], const char word[]);

#endif
