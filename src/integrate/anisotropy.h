/* A diffusion that is a tensor A, at the points of a batch. The form turns to this where a subdomain has one. */
#ifndef KW_INTEGRATE_ANISOTROPY_H
#define KW_INTEGRATE_ANISOTROPY_H

#include "integrate/data.h"

typedef struct {
  KwBatch *batch;
  KwProblem problem;
  KwLanes *entry[KW_MAX_DIM][KW_MAX_DIM]; /* [i][j] and [j][i] are one array */
  KwLanes *divergence[KW_MAX_DIM];        /* of each column */
  bool zero[KW_MAX_DIM][KW_MAX_DIM], constant;

  /* Private. */
  KwLanes *plain[KW_MAX_DIM][KW_MAX_DIM], *gradient[KW_MAX_DIM], *work[KW_MAX_DIM], *mean;
  unsigned evaluated; /* as in KwAnisotropyEvaluate, */
  PetscInt64 load;    /* at this count of the batch's loads, */
  PetscInt region;    /* in this subdomain */
} KwAnisotropy;

/* Its arrays last as long as the batch. */
PetscErrorCode KwAnisotropyCreate(KwProblem problem, KwBatch *batch, KwAnisotropy *tensor);

/* Evaluate it for the functions that follow, and refuse it where it is not positive definite. On a face it is the
   limit from inside the cell. */
enum { KW_WITH_DIVERGENCE = 1, KW_WITHOUT_PROXIES = 2 };
PetscErrorCode KwAnisotropyEvaluate(KwAnisotropy *tensor, unsigned wanted);

/* The geometric mean of its eigenvalues. */
const KwLanes *KwAnisotropyMean(const KwAnisotropy *tensor);

/* v . A w, at the first `count` points. */
void KwAnisotropyProduct(const KwAnisotropy *tensor, PetscInt count, KwLanes *const v[], KwLanes *const w[],
                         KwLanes *product);

/* Whether that may differ from 0 for the gradients of local coordinates r and c. */
bool KwAnisotropyCouples(const KwAnisotropy *tensor, PetscInt r, PetscInt c);

/* A : H, for the Hessian H of the spline that the batch has evaluated last, or of the exact solution. */
void KwAnisotropyOnSpline(const KwAnisotropy *tensor, KwLanes *result);
PetscErrorCode KwAnisotropyOnExact(const KwAnisotropy *tensor, KwLanes *result);

#endif
