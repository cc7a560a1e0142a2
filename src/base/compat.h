/* All that differs, for us, between PETSc 3.18 and 3.25. No other file asks for PETSc's version. */
#ifndef KW_BASE_COMPAT_H
#define KW_BASE_COMPAT_H

#include <petscsys.h>

/* The second argument of a `setfromoptions` operation. PETSc's macros need it to be named PetscOptionsObject. */
#if PETSC_VERSION_GE(3, 23, 0)
typedef PetscOptionItems KwOptionItems;
#else
typedef PetscOptionItems *KwOptionItems;
#endif

/* What destroys the context of a KSP's convergence test. Its argument differs too, so only hand it back to PETSc. */
#if PETSC_VERSION_GE(3, 24, 0)
typedef PetscCtxDestroyFn KwContextDestroyFn;
#else
typedef PetscErrorCode KwContextDestroyFn(void *);
#endif

/* Leaves one of KSPSetTolerances' values as it is. */
#if PETSC_VERSION_GE(3, 22, 0)
#define KW_CURRENT PETSC_CURRENT
#else
#define KW_CURRENT PETSC_DEFAULT
#endif

/* The message that PETSc keeps from its latest error, or NULL. */
static inline const char *KwPetscMessage(void)
{
  const char *message = NULL;

  /* The last argument gains a const in 3.25; a void pointer suits both. */
  return PetscErrorMessage(0, NULL, (void *)&message) ? NULL : message;
}

#endif
