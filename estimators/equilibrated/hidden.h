/* What the survey of the data has found between the points. A load's features are integrated by the survey, and only
   their remainder has to be bounded. All others are sampled, and the samples are held against the survey. */
#ifndef KW_EQUILIBRATED_HIDDEN_H
#define KW_EQUILIBRATED_HIDDEN_H

#include "estimators/equilibrated/ranges.h"
#include "estimators/equilibrated/sampler.h"

/* The load less its proxy costs `by_slope` against the gradient of v, or else `norm` against v itself. */
typedef struct {
  PetscReal by_slope, norm;
} KwRemainder;

/* On a cell, or on a natural side of it. */
KwRemainder KwFindRemainder(const KwRanges *ranges, PetscInt cell, PetscInt side);

/* For the loaded cells or natural faces: about the energy norm of the error that the points miss. In cells, this needs
   KwSamplerFindFlux. A feature of the diffusion is noted among the ranges' caveats. */
PetscErrorCode KwFindMissed(KwSampler *sampler, KwRanges *ranges, PetscReal missed[KW_LANES]);

/* The height of a feature of the Dirichlet data, if the L2 norm of g - U that the points show is too small to include
   it; else 0. */
PetscReal KwMissedHeight(const KwRanges *ranges, PetscInt cell, PetscInt side, PetscReal misfit);

#endif
