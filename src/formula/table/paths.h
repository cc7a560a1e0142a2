/* The quoted paths in the text of a formula. Plain C, so that it works before PETSc has started. */
#ifndef KW_FORMULA_TABLE_PATHS_H
#define KW_FORMULA_TABLE_PATHS_H

#include "base/base.h"

/* Read the quotation that starts the text, in which a doubled mark stands for itself. Returns its end; or NULL if there
   is none, or it is too long or never closed. */
const char *KwScanQuotedPath(const char text[], char path[PETSC_MAX_PATH_LEN]);

/* Changes a path in place. */
typedef void (*KwPathRule)(char path[PETSC_MAX_PATH_LEN], const void *context);

/* The formula with the rule applied to each path. For free(); NULL if there is no memory. */
char *KwRewritePaths(const char formula[], KwPathRule rule, const void *context);

/* The rule that makes a path absolute. The context is the folder from which it starts, which is empty or ends in '/'.
   ".." stays: it may follow a symbolic link. */
void KwMakeAbsolute(char path[PETSC_MAX_PATH_LEN], const void *folder);

#endif
