/* Limits and error conventions of the whole library. */
#ifndef KW_BASE_BASE_H
#define KW_BASE_BASE_H

#include "base/compat.h"

#include <knotwork/base.h>
#include <stdbool.h>
#include <stdint.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Knotwork needs a PETSc with real, double-precision scalars"
#endif

enum { KW_MAX_DIM = 3, KW_MAX_DEGREE = 8, KW_MAX_GEOMETRY_DEGREE = 15, KW_MESSAGE_SIZE = 1024 };

/* Refuse bad input, with a message for the user. */
#define KwRequire(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* Compile a hot function for each x86-64 level; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 &&         \
    !defined(__SANITIZE_ADDRESS__)
#define KW_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define KW_VECTORISED
#endif

/* Keep the compiler from vectorising a function. */
#if defined(__GNUC__) && !defined(__clang__)
#define KW_SCALAR __attribute__((optimize("no-tree-vectorize")))
#else
#define KW_SCALAR
#endif

/* For a function whose constant arguments must reach its loops. */
#define KW_INLINE static inline __attribute__((always_inline))

/* The message of the latest error raised on this rank. */
const char *KwLastError(void);

/* Raise `status` again, if it is an error, with a printf-style prefix that says where it arose. */
PetscErrorCode KwBlame(PetscErrorCode status, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* Fail on all ranks, with the first failing rank's code and message, if `status` is an error on any. Collective. */
PetscErrorCode KwAgree(MPI_Comm comm, PetscErrorCode status);

#endif
