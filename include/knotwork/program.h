/* All that the program knotwork does, for programs of your own that offer the same. */
#ifndef KNOTWORK_PROGRAM_H
#define KNOTWORK_PROGRAM_H

#include <knotwork/base.h>

/* Start PETSc, do what the arguments say, finish PETSc, and return the exit code: 0 done, 1 failure, 2 bad input,
   3 rate missed. Examples are looked up by name in `folders`, a list that ends with NULL. */
KW_EXPORT int KwMain(int argc, const char *const argv[], const char *const folders[]);

#endif
