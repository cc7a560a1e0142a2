/* Whether a cell meets the region where a formula is true, by branch and bound. docs/formulas.md has the rules. */
#ifndef KW_INTEGRATE_REGION_H
#define KW_INTEGRATE_REGION_H

#include "formula/formula.h"
#include "geometry/part.h"

typedef struct KwRegion_ *KwRegion;

/* The geometry and the formula are borrowed. Nothing here is collective. */
PetscErrorCode KwRegionCreate(KwGeometry geometry, KwFormula formula, KwRegion *region);
PetscErrorCode KwRegionDestroy(KwRegion *region);

/* Whether the formula is true inside the cell, or on its boundary where the region has no interior. The answer depends
   on nothing but the cell. A NaN that is met is refused, with its point. */
PetscErrorCode KwRegionMeets(KwRegion region, const KwPart *cell, bool *meets);

#endif
