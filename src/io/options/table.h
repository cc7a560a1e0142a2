/* Knotwork's own options. */
#ifndef KW_IO_OPTIONS_TABLE_H
#define KW_IO_OPTIONS_TABLE_H

#include "io/options/foreign.h"

/* Ends with an entry that has no name. */
extern const KwOption kw_options[];

/* In place of the N of NAME_N: there is none, or there are names or a list, which only the geometry can resolve. */
enum { KW_NO_MEMBER = -1, KW_BY_NAME = -2 };

/* Ours by this name, or NULL. Of several families that fit, the longest wins. `number`, unless NULL, gets the N. */
const KwOption *KwOptionOfOurs(const char name[], PetscInt *number);

/* The next family, after one that may be NULL, which would also fit the name, and what its member would be. */
const KwOption *KwOptionRival(const char name[], const KwOption *after, const char **member);

/* Ours or PETSc's, or NULL. */
const KwOption *KwOptionFind(const char name[]);

void KwSuggestOurs(KwSuggestion *suggestion);

#endif
