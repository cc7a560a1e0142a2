/* Options files, which may include each other. */
#ifndef KW_IO_OPTIONS_FILES_H
#define KW_IO_OPTIONS_FILES_H

#include "io/options/place.h"

/* Read a file that `reader` has come upon. It is YAML if `is_yaml` or its name says so. */
bool KwReadFile(const KwReader *reader, const char path[], bool is_yaml);

#endif
