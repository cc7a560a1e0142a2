/* What all of Knotwork's headers share.

   Every function returns a PETSc error code. PETSC_ERR_USER_INPUT means that the caller's data are at fault, and its
   message names the cause. A function is collective over its object's communicator unless it says otherwise. */
#ifndef KNOTWORK_BASE_H
#define KNOTWORK_BASE_H

#include <petscsys.h>

#ifdef __cplusplus
#define KW_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define KW_EXPORT extern __attribute__((visibility("default")))
#endif

/* Rows of the arguments and of the results, where data are evaluated at many points at once. */
enum { KW_IN_POINT = 0, KW_IN_NORMAL = 3, KW_INPUTS = 6 };
enum { KW_OUT_VALUE = 0, KW_OUT_GRADIENT = 1, KW_OUT_LAPLACIAN = 4, KW_OUTPUTS = 5 };

/* The library's version, as "major.minor.patch". Not collective. */
KW_EXPORT const char *KwVersion(void);

#endif
