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

/* The library's version, as "major.minor.patch". Not collective. */
KW_EXPORT const char *KwVersion(void);

#endif
