/* Options taken together: conflicts between them, and settings made from other settings. */
#ifndef KW_IO_OPTIONS_COMBINE_H
#define KW_IO_OPTIONS_COMBINE_H

#include "io/options/store.h"

/* Check the options against each other; with -sweep, for each run. */
bool KwSettingsCheckTogether(KwSettings settings);

#endif
