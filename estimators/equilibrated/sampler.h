/* The equation's terms and the element's fields at the points of a batch, in the cells' local coordinates.
   Arrays over the points include the rule's weights, unless they are called plain. */
#ifndef KW_EQUILIBRATED_SAMPLER_H
#define KW_EQUILIBRATED_SAMPLER_H

#include "estimators/equilibrated/lift.h"
#include "estimators/equilibrated/skeleton.h"
#include "integrate/solution.h"

typedef struct {
  KwSolution solution;
  const KwElement *element;
  KwForm form;
  KwLanes *weight;

  /* Set by KwSamplerFindFlux: */
  KwLanes *flux[KW_MAX_DIM];                   /* A grad U */
  KwLanes *resistance[KW_MAX_DIM][KW_MAX_DIM]; /* the plain inverse of A; at one point only if the form is constant */

  KwLanes *lift[KW_MAX_DIM]; /* set by KwSamplerLift; else free for the sampler's users, */
  KwLanes *field;            /* as is this room for the coefficients of a field and its sink */

  /* Private. */
  KwLanes *tables[KW_FAMILIES], *unit, *work[2];
  KwLift lifting;
} KwSampler;

/* Called for each batch, once U is evaluated and the form's terms are prepared. */
typedef PetscErrorCode (*KwSampleVisitor)(KwSampler *sampler, void *context);

/* Visit these cells, or this side of them, with so many points a direction. The list is used up. Not collective. */
PetscErrorCode KwSampleCells(KwSolution solution, const KwElement *element, KwList cells, PetscInt side,
                             PetscInt points, KwSampleVisitor visit, void *context);

/* The points of the rule for a place; 0 leaves it out. */
typedef PetscInt (*KwRuleOfPlace)(PetscInt place, const void *context);

/* Visit the skeleton's cells, or this side of them, each with its own rule. Not collective. */
PetscErrorCode KwSampleByRule(KwSolution solution, const KwSkeleton *skeleton, PetscInt side, KwRuleOfPlace rule_of,
                              KwSampleVisitor visit, void *context);

void KwSamplerFindFlux(KwSampler *sampler);

/* f - c U in cells, and g - alpha U on natural sides. Where f or g has a feature, its proxy stands in. */
PetscErrorCode KwSamplerFindLoad(KwSampler *sampler, KwLanes load[]);

/* The same as its projection on the modes, and the plain values of that less the load. */
PetscErrorCode KwSamplerSplitLoad(KwSampler *sampler, KwLanes modes[], KwLanes missed[]);

/* Find the plain values of a field with no outflow, whose divergence is `plain` less its mean. */
PetscErrorCode KwSamplerLift(KwSampler *sampler, const KwLanes plain[]);

/* The L2 projection on a component of the element, or for KW_VALUE on the modes of the cell or the face. */
void KwSamplerProject(const KwSampler *sampler, PetscInt component, const KwLanes values[], KwLanes coefficients[]);

/* The plain values of such a polynomial less those of `values`, which may be NULL. */
void KwSamplerCompare(const KwSampler *sampler, PetscInt component, const KwLanes coefficients[],
                      const KwLanes values[], KwLanes difference[]);

/* The integral of the product of two plain arrays. */
void KwSamplerIntegrate(const KwSampler *sampler, const KwLanes a[], const KwLanes b[], KwLanes *integral);

/* That of a . A^-1 b, for two plain vector fields. */
void KwSamplerIntegrateFluxes(const KwSampler *sampler, KwLanes *const a[], KwLanes *const b[], KwLanes *integral);

#endif
