/* What we know of PETSc's options: enough to tell them from misspellings of ours, and to check the common ones. */
#ifndef KW_IO_OPTIONS_FOREIGN_H
#define KW_IO_OPTIONS_FOREIGN_H

#include "io/options/suggestion.h"

/* What we know of an option that may be PETSc's, or NULL if it cannot be. */
const KwOption *KwOptionOfPetsc(const char name[]);

/* Whether PETSc reads the option when it starts or ends, rather than for a solver. */
bool KwOptionIsGlobal(const char name[]);

/* Whether one of PETSc's options only makes it show something. */
bool KwOptionObserves(const char name[]);

void KwSuggestPetsc(KwSuggestion *suggestion);

#endif
