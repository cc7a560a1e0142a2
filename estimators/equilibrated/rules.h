/* Ever finer Gauss rules for the cells whose integrals are in doubt. Not collective. */
#ifndef KW_EQUILIBRATED_RULES_H
#define KW_EQUILIBRATED_RULES_H

#include "space/layout.h"

/* Integrate anew on these items, with so many points a direction, and set their doubts to how much that changed. */
typedef PetscErrorCode (*KwIntegrator)(KwList items, PetscInt points, void *context);

typedef struct {
  PetscInt dim; /* of the integrals */
  KwIntegrator integrate;
  void *context;
  PetscReal *doubts; /* by item, in the energy norm's unit */
} KwIntegrals;

/* The items are 0 to count - 1, and have been integrated with `points`. Afterwards only those keep a doubt on which
   even the last two rules differed by more than `negligible`. */
PetscErrorCode KwSettleIntegrals(KwIntegrals integrals, PetscInt count, PetscInt points, PetscReal negligible);

#endif
