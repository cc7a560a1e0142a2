/* Writing files: failures that name their cause, atomic replacement, and exact numbers. Nothing is collective. */
#ifndef KW_IO_WRITING_H
#define KW_IO_WRITING_H

#include "base/base.h"

typedef struct {
  char text[PETSC_MAX_PATH_LEN + 256];
} KwPath;

KwPath KwPathJoin(const char folder[], const char name[]);

/* Whether this is the rank that prints, and writes what only one rank writes. */
bool KwIsFirstRank(MPI_Comm comm);

/* Unless `done`, fail with "cannot write PATH" and the cause in errno. */
PetscErrorCode KwRequireWritten(bool done, const char path[]);

/* Make a folder with its parents, and see that it takes files. */
PetscErrorCode KwFolderCreate(const char folder[]);

/* Write a text file, in `mode` "w" or "a", by calling `write`. */
typedef PetscErrorCode (*KwWriter)(FILE *stream, const void *context);
PetscErrorCode KwFileWrite(const char path[], const char mode[], KwWriter write, const void *context);

/* A file is replaced by writing its draft, and then publishing that. */
KwPath KwDraftOf(const char path[]);

/* See that the disk has room for a draft of this size. */
PetscErrorCode KwDraftReserve(const char path[], size_t bytes);

/* With `durable`, the draft reaches the disk before it takes the file's place. */
PetscErrorCode KwDraftPublish(const char path[], bool durable);

/* The shortest decimal form that reads back as the same number; "" for NaN. */
typedef struct {
  char text[32];
} KwDigits;

KwDigits KwExact(PetscReal value);

/* A user's text as a field of a CSV file, such that a spreadsheet shows it and never computes it. */
void KwPrintCsvText(FILE *stream, const char text[]);

#endif
