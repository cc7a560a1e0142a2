/* What options there are: Knotwork's own, and what we know of PETSc's. */
#ifndef KW_IO_OPTIONS_TABLE_H
#define KW_IO_OPTIONS_TABLE_H

#include "base/base.h"

enum { KW_NAME_SIZE = 128 };

/* A name this near to a known one is taken for a slip of the hand. */
enum { KW_SLIP = 2 };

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

/* Ends with an entry that has no name. */
extern const KwOption kw_options[];

/* Ours by this name, or NULL. `number`, unless NULL, gets the N of NAME_N, or else -1. */
const KwOption *KwOptionOfOurs(const char name[], PetscInt *number);

/* What we know of an option that may be PETSc's, or NULL if it cannot be. */
const KwOption *KwOptionOfPetsc(const char name[]);

/* Either, or NULL. */
const KwOption *KwOptionFind(const char name[]);

/* Whether PETSc reads the option when it starts or ends, rather than for a solver. */
bool KwOptionIsGlobal(const char name[]);

/* The search for the name nearest to a misspelt one. Start with {.misspelt = name}. */
typedef struct {
  const char *misspelt;
  char name[2 * KW_NAME_SIZE]; /* stays empty while nothing is near */
  size_t distance;
} KwSuggestion;

void KwSuggest(KwSuggestion *suggestion, const char candidate[]);
void KwSuggestOurs(KwSuggestion *suggestion);
void KwSuggestPetsc(KwSuggestion *suggestion);

/* Whether the list "a,b,c", which may be NULL, holds `word` in any letter case. */
bool KwWordsHold(const char words[], const char word[]);

#endif
