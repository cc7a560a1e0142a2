/* Where the reading of options stands, and mistakes that name that place. */
#ifndef KW_IO_OPTIONS_PLACE_H
#define KW_IO_OPTIONS_PLACE_H

#include "io/options/store.h"

#include <sys/stat.h>

enum { KW_MAX_NESTING = 16 };

/* One reading of a file or of the command line. */
typedef struct KwReader {
  KwSettings settings;
  bool (*include)(const struct KwReader *reader, const char path[], bool is_yaml); /* obeys -options_file */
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

/* It cannot include files until it is given `include`. */
KwReader KwReaderStart(KwSettings settings, const char label[], KwLayer layer);

/* "case.opts:7", or the label alone. */
const char *KwReaderOrigin(const KwReader *reader);

/* KwSettingsFail, with the place and the subject in front. */
bool KwReaderFail(const KwReader *reader, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* The same for functions that return a pointer. */
#define KwReaderReject(...) (KwReaderFail(__VA_ARGS__), NULL)

/* Look up the option; refuse it, with the nearest name, if there is none. */
const KwOption *KwReaderLookUp(const KwReader *reader, const char name[]);

#endif
