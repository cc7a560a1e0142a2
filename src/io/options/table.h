/* Knotwork's own options. */
#ifndef KW_IO_OPTIONS_TABLE_H
#define KW_IO_OPTIONS_TABLE_H

#include "io/options/foreign.h"

/* Ends with an entry that has no name. */
extern const KwOption kw_options[];

/* Ours by this name, or NULL. `number`, unless NULL, gets the N of NAME_N, or else -1. */
const KwOption *KwOptionOfOurs(const char name[], PetscInt *number);

/* Ours or PETSc's, or NULL. */
const KwOption *KwOptionFind(const char name[]);

void KwSuggestOurs(KwSuggestion *suggestion);

#endif
