/* Places around which the solution has infinite energy. No mesh makes the error small there, so plain indicators would
   draw all marks. They are weighed by a power of the distance, after Agnelli, Garau and Morin (ESAIM M2AN 48, 2014). */
#ifndef KW_ESTIMATORS_SINGULARITIES_H
#define KW_ESTIMATORS_SINGULARITIES_H

#include "problem/problem.h"
#include "space/layout.h"

/* A point; or in 3D, one of a chain of balls along a curve. */
typedef struct {
  PetscReal centre[KW_MAX_DIM], radius;
  PetscReal jump;     /* of the Dirichlet data; or else */
  PetscReal strength; /* of a point source */
  bool is_pole;       /* u grows like 1/r, and so the energy by one more power */
} KwSingularity;

/* Every rank holds all of them. Start with all zero. */
typedef struct {
  PetscInt count;
  KwSingularity *list;
} KwSingularities;

PetscErrorCode KwSingularitiesAdd(KwSingularities *singularities, KwSingularity singularity);
PetscErrorCode KwSingularitiesDestroy(KwSingularities *singularities);

/* A new array of the factors for the squares of errors, by cell; NULL if there is no singularity. */
PetscErrorCode KwSingularitiesWeigh(const KwSingularities *singularities, const KwLayout *layout, PetscReal **weights);

#endif
