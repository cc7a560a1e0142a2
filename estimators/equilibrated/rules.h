/* Ever finer rules for the cells whose integrals are in doubt. Not collective. */
#ifndef KW_EQUILIBRATED_RULES_H
#define KW_EQUILIBRATED_RULES_H

#include "space/layout.h"
#include "spline/rule.h"

/* Gauss's rule; or, with many points, its image under 3 t^2 - 2 t^3, which crowds them at the ends, where singularities
   usually lie. Both integrate the products of polynomials of degree + 1 exactly, given degree + 2 points. */
KwRule KwChooseRule(PetscInt degree, PetscInt points);

/* For such a rule, matrix[i * count + j] takes a value at point j to the derivative at point i; or to the integral
   from 0 to there. */
void KwFindDerivatives(const KwRule *rule, PetscReal matrix[]);
void KwFindAntiderivatives(const KwRule *rule, PetscReal matrix[]);

/* The points of the next finer rule for integrals of this dimension; 0 if there is none. */
PetscInt KwFinerRule(PetscInt dim, PetscInt degree, PetscInt points);

/* Integrate anew on these items, with so many points a direction, and set their doubts to how much that changed. */
typedef PetscErrorCode (*KwIntegrator)(KwList items, PetscInt points, void *context);

typedef struct {
  PetscInt dim, degree; /* of the integrals, and of the modes */
  KwIntegrator integrate;
  void *context;
  PetscReal *doubts; /* by item, in the energy norm's unit */
} KwIntegrals;

/* The items are 0 to count - 1, and have been integrated with `points`. Afterwards only those keep a doubt on which
   even the last two rules differed by more than `negligible`. */
PetscErrorCode KwSettleIntegrals(KwIntegrals integrals, PetscInt count, PetscInt points, PetscReal negligible);

#endif
