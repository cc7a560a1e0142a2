/* What the three syntaxes share: the command line, options files and YAML files all end in KwReaderSet. */
#ifndef KW_IO_OPTIONS_READER_H
#define KW_IO_OPTIONS_READER_H

#include "io/options/store.h"

#include <sys/stat.h>

enum { KW_MAX_OPTIONS_BYTES = 4 << 20, KW_MAX_OPTIONS_FILES = 200, KW_MAX_NESTING = 16 };

#define KW_BLANKS " \t"

/* One reading of a file or of the command line. */
typedef struct KwReader {
  KwSettings settings;
  const struct KwReader *includer;
  struct stat file;
  const char *label;  /* the place, for messages */
  const char *folder; /* where relative paths start: empty, or ending in '/' */
  int line, source;
  KwLayer layer;
  const char *subject; /* the option being read, for messages */
  char prefix[KW_NAME_SIZE];
  size_t prefix_lengths[KW_MAX_NESTING], pushes;
} KwReader;

typedef struct {
  char name[KW_NAME_SIZE]; /* with one dash, in lower case, with '_' for '-' */
  const char *rest;        /* what follows the name, blanks and separator */
  bool dashed, separated;  /* by '=' or ':' */
} KwKey;

/* reader.c */

KwReader KwReaderStart(KwSettings settings, const char label[], KwLayer layer);

/* KwSettingsFail, with the place and the subject in front. */
bool KwReaderFail(const KwReader *reader, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* The same for functions that return a pointer. */
#define KwReaderReject(...) (KwReaderFail(__VA_ARGS__), NULL)

/* The kind of value that `name` takes under the current prefix; KW_VALUE_UNKNOWN for an unknown name. */
KwValueKind KwReaderKind(const KwReader *reader, const char name[]);

/* Look up the option; refuse it, with the nearest name, if there is none. */
const KwOption *KwReaderLookUp(const KwReader *reader, const char name[]);

/* Check and store an option, or obey -options_file, -prefix_push or -prefix_pop. The value is NULL if there is none. */
bool KwReaderSet(KwReader *reader, const char name[], const char value[]);

bool KwReaderInclude(const KwReader *reader, const char path[], bool is_yaml);

/* words.c */

/* Whether the text starts with a name, and then which. */
bool KwScanKey(const char text[], KwKey *key);

/* Whether the text starts another option, where a value of this kind could stand. */
bool KwStartsOption(const char text[], KwValueKind kind);

/* The length of the opening quotation mark at the start of the text, or 0. */
size_t KwOpeningQuote(const char text[]);

/* Where the quotation that starts the text closes, with the mark's length; or NULL. */
const char *KwClosingQuote(const char text[], size_t *length);

bool KwHasExtension(const char path[], const char extensions[]);

/* Cut the blanks from both ends, in place. */
char *KwTrim(char text[]);

/* arguments.c, lines.c, yaml.c. The text is decoded, and is used up. */

void KwReadArguments(KwSettings settings, int argc, const char *const argv[], const char *const folders[]);
bool KwReadLines(KwReader *reader, char text[]);
bool KwReadYaml(KwReader *reader, const char text[]);

/* values.c, sweep.c: the clean form of a value, which is its own clean form; or NULL. */

const char *KwCleanValue(const KwReader *reader, const KwOption *option, const char value[]);
const char *KwCleanSweep(const KwReader *reader, const char value[], const KwSweepPlan **plan);

/* numbers.c: the same for numbers and lists of them, given as trimmed text, which is used up. */

const char *KwCleanNumbers(const KwReader *reader, const KwOption *option, char text[]);

/* "1 to 8", "at least 1", ... */
void KwDescribeRange(const KwOption *option, size_t size, char text[]);

#endif
