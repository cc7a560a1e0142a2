/* Between an option and its field of KwChoices. The grid gives the p of p+K. */
#ifndef KW_PROGRAM_FIELDS_H
#define KW_PROGRAM_FIELDS_H

#include "io/options/option.h"
#include "io/options/settings.h"
#include "io/writing.h"
#include "solvers/choices.h"
#include "space/grid.h"

/* Store the value, which the option must have. A text that is no choice lives as long as the settings. */
void KwChoiceFromOption(KwSettings settings, const KwOption *option, const KwGrid *grid, KwChoices *choices);

/* The value that stands for the field, which may lie in `buffer`; or NULL if it has none. */
const char *KwChoiceToOption(const KwChoices *choices, const KwOption *option, const KwGrid *grid, KwDigits *buffer);

#endif
