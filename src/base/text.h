/* Text files as people save them, turned into clean UTF-8. Plain C, so that it works before PETSc has started. */
#ifndef KW_BASE_TEXT_H
#define KW_BASE_TEXT_H

#include "base/base.h"

enum { KW_MAX_FILE_BYTES = 64 << 20 };

/* Decode UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252 (Latin-1). Lines end in '\n' and keep
   their numbers; no-break and other Unicode spaces become ' ', and the Unicode minus sign becomes '-'.
   Returns a string for free(), or NULL and the cause in `message`. */
char *KwTextDecode(const void *bytes, size_t size, char message[KW_MESSAGE_SIZE]);

/* The same for a whole file. The message names the path. */
char *KwTextRead(const char path[], char message[KW_MESSAGE_SIZE]);

/* A file as it is, up to one byte past the limit, and a zero after it. */
char *KwBytesRead(const char path[], size_t *size, char message[KW_MESSAGE_SIZE]);

#endif
