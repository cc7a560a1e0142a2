/* Estimators and markers of your own. Once registered they are chosen by name, as the built-in ones are: with
   -estimator_variant and -mark_type, or KwSolverSetEstimatorName and KwSolverSetMarkerName.

   Register the same on every rank. You may do so before PETSc has started, and so before KwMain. A name has up to 31
   lower-case letters, digits and underscores. */
#ifndef KNOTWORK_ESTIMATOR_H
#define KNOTWORK_ESTIMATOR_H

#include <knotwork/base.h>

/* Where a term of an estimator is integrated, and what the residual of the solution U is there. */
typedef enum {
  KW_ON_CELLS,          /* f + div(a grad U) - c U */
  KW_ON_INNER_FACES,    /* the jump of a dU/dn, on all faces where there may be one */
  KW_ON_NATURAL_SIDES,  /* g - a dU/dn - alpha U */
  KW_ON_DIRICHLET_SIDES /* the length of the surface gradient of g - U */
} KwPlace;

/* The rows of what is known at the points. Later versions may add rows. */
enum {
  KW_AT_RESIDUAL = 0,
  KW_AT_DIFFUSION = 1, /* on an inner face, the larger of the two */
  KW_AT_VALUE = 2,     /* of U */
  KW_AT_GRADIENT = 3,  /* + d; on an inner face, from its finer side */
  KW_AT_POINT = 6,     /* + d */
  KW_AT_STIFFNESS = 9  /* the diffusion; or if that is more, c h^2 / 16 in cells and alpha h / 16 on natural sides */
};

/* Fill density[i], which must not be negative, from at[row][i], for n points. Ranks call it independently. */
typedef PetscErrorCode (*KwIntegrand)(PetscInt n, const PetscReal *const at[], PetscReal density[], void *context);

/* Give the estimator `name` its term for one place: h^power times the integral of the density, for a power from 0 to 4.
   The square of an indicator is the sum of the terms, over a cell or against a basis function, whose size is h. */
KW_EXPORT PetscErrorCode KwEstimatorRegister(const char name[], KwPlace place, PetscInt power, KwIntegrand integrand,
                                             void *context);

/* Given the squares of this rank's n indicators and -mark_theta, set marked[i], which starts as false, for those to be
   refined. It is called on all ranks together, and must mark something on one of them. */
typedef PetscErrorCode (*KwMarkingRule)(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta,
                                        PetscBool marked[], void *context);

KW_EXPORT PetscErrorCode KwMarkerRegister(const char name[], KwMarkingRule rule, void *context);

#endif
