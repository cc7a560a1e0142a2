/* An equilibrated flux y for a solution: near A grad U, with a continuous normal component, and with a sink s where
   there is reaction, such that div y + s = -P(f - c U) up to a small constant on each cell. P projects on the modes.

   The fluxes of two problems on one space have the same places, so their defects can be integrated together. */
#ifndef KW_EQUILIBRATED_FLUX_H
#define KW_EQUILIBRATED_FLUX_H

#include "estimators/equilibrated/sampler.h"
#include "estimators/equilibrated/target.h"

/* It points into itself, and must not be copied. */
typedef struct {
  KwElement element;
  KwSkeleton skeleton;
  KwRanges ranges;
  KwFluxTarget target;

  bool exists;              /* false if some part of the domain has nothing that could take its load */
  PetscReal *outflows;      /* a face vector */
  KwLanes *defects;         /* by block: y less the target, and the sink */
  PetscReal imbalance;      /* bounds those constants: see KwBalanceBoundRest */
  PetscReal doubt_of_means; /* the same for the target's shifts */
  PetscInt sweeps;
} KwFlux;

/* `points` a direction are the least to be used. Collective. After an error too, it must be destroyed. */
PetscErrorCode KwFluxCreate(KwSolution solution, PetscInt points, KwFlux *flux);
PetscErrorCode KwFluxDestroy(KwFlux *flux);

static inline KwLanes *KwFluxDefects(const KwFlux *flux, PetscInt block)
{
  return flux->defects + (size_t)block * flux->element.size;
}

/* A moment of the outflow through an outer side of a cell. */
static inline PetscReal KwFluxOutflow(const KwFlux *flux, PetscInt place, PetscInt side, PetscInt moment)
{
  return flux->outflows[moment * flux->skeleton.face_count + KwSkeletonLink(&flux->skeleton, place, side).face];
}

/* The plain values of y - A grad U at the points of a sampler of the flux's solution, after KwSamplerFindFlux. */
void KwFluxSampleDefect(const KwFlux *flux, const KwSampler *sampler, KwLanes *const defect[]);

#endif
