/* What a run has to say against its own result. */
#ifndef KW_SOLVERS_WARNINGS_H
#define KW_SOLVERS_WARNINGS_H

#include "base/memory.h"

typedef struct {
  const char *format; /* stands for its kind */
  char text[KW_MESSAGE_SIZE];
} KwWarning;

/* Start with all zero but `comm`. */
typedef struct {
  MPI_Comm comm;
  PetscInt count;
  KwWarning *list;
} KwWarnings;

/* Keep a warning, and print it as a line on the first rank's stderr. All ranks call it. */
PetscErrorCode KwWarn(KwWarnings *warnings, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* The same, unless one with this format has been given. */
PetscErrorCode KwWarnOnce(KwWarnings *warnings, const char format[], ...) __attribute__((format(printf, 2, 3)));

PetscErrorCode KwWarningsDestroy(KwWarnings *warnings);

#endif
