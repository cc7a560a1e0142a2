/* The command line: files, names of examples, and options. */
#ifndef KW_IO_OPTIONS_ARGUMENTS_H
#define KW_IO_OPTIONS_ARGUMENTS_H

#include "io/options/store.h"

/* KwSettingsRead, into settings that exist. */
void KwReadArguments(KwSettings settings, int argc, const char *const argv[], const char *const folders[]);

#endif
