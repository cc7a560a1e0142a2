/* What an equilibrated flux aims at: A grad U, the load and the natural sides' data, projected on the element. */
#ifndef KW_EQUILIBRATED_TARGET_H
#define KW_EQUILIBRATED_TARGET_H

#include "estimators/equilibrated/ranges.h"
#include "estimators/equilibrated/skeleton.h"
#include "integrate/point-loads.h"
#include "integrate/solution.h"

/* What the projection leaves of a cell's data. */
typedef struct {
  PetscReal oscillation; /* the L2 norm of what it misses of f - c U */
  PetscReal lift;        /* the energy norm of a flux that carries this away within the cell; infinite if not known */
  uint8_t points;        /* of the rule that settled its integrals */
  PetscReal sources;     /* the sum of the magnitudes of its point sources, in 1D */
  bool varies;           /* if not, the metric and the projection of A grad U are exact */
} KwCellData;

/* A face on a Neumann, Robin or collapsed side. */
typedef struct {
  PetscInt place, side;
  PetscReal robin;       /* the least coefficient; where it is 0, the outflow is fixed */
  PetscReal oscillation; /* the L2 norm of what the projection misses of g - alpha U */
  PetscReal shift;       /* what the last rule has changed of its integral */
  PetscInt points;
} KwNaturalFace;

typedef struct {
  KwSolution solution;
  const KwSkeleton *skeleton;
  KwRanges *ranges;
  const struct KwSurvey_ *survey; /* which the layout had, and whose proxies stand in for the loads */

  /* By block. */
  KwMetric *metrics; /* the mean of A^-1, and the least reaction */
  KwLanes *fields;   /* A grad U; and in the sink's place, even if the element has none, f - c U */

  /* By place. */
  KwCellData *cells;
  PetscReal *doubt;   /* see KwSettleIntegrals */
  PetscReal *shift;   /* what the last rule has changed of the cell's whole load, with its natural faces */
  PetscReal *volumes; /* only if the problem is floating */

  PetscInt points;      /* of the first rule */
  PetscReal negligible; /* a doubt that is small beside the mean cell's error */
  PetscReal net_source; /* the constant that is taken from f, so that a floating problem's load sums to 0 */

  KwPointLoads point_loads;

  PetscInt natural_count;
  KwNaturalFace *naturals;                    /* by side, then by place */
  PetscReal *natural_moments, *natural_doubt; /* of g - alpha U */
} KwFluxTarget;

/* `points` are the least to be used. Collective. After an error too, it must be destroyed. */
PetscErrorCode KwFluxTargetCreate(KwSolution solution, const KwSkeleton *skeleton, KwRanges *ranges, PetscInt points,
                                  KwFluxTarget *target);
PetscErrorCode KwFluxTargetDestroy(KwFluxTarget *target);

static inline KwLanes *KwFluxTargetField(const KwFluxTarget *target, PetscInt block)
{
  const KwElement *element = target->skeleton->element;

  return target->fields + (size_t)block * (element->sink + element->modes);
}

#endif
