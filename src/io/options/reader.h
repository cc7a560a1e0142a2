/* From a name and a value to a setting. The command line, options files and YAML files all end in KwReaderSet. */
#ifndef KW_IO_OPTIONS_READER_H
#define KW_IO_OPTIONS_READER_H

#include "io/options/place.h"
#include "io/options/words.h"

/* The kind of value that `name` takes under the current prefix; KW_VALUE_UNKNOWN for an unknown name. */
KwValueKind KwReaderKind(const KwReader *reader, const char name[]);

/* Check and store an option, or obey -options_file, -prefix_push or -prefix_pop. The value is NULL if there is none. */
bool KwReaderSet(KwReader *reader, const char name[], const char value[]);

/* The two syntaxes of files, in lines.c and yaml.c. The text is decoded, and is used up. */
bool KwReadLines(KwReader *reader, char text[]);
bool KwReadYaml(KwReader *reader, const char text[]);

#endif
