/* Check a value against its option, and give it its one clean form. */
#ifndef KW_IO_OPTIONS_VALUES_H
#define KW_IO_OPTIONS_VALUES_H

#include "io/options/place.h"

/* The clean form, which is its own clean form; or NULL. */
const char *KwCleanValue(const KwReader *reader, const KwOption *option, const char value[]);

#endif
