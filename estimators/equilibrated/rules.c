#include "estimators/equilibrated/rules.h"

#include "spline/rule.h"
#include <float.h>

enum { MOST_POINTS_IN_3D = 24 };

/* A finer rule may take this many evaluations, or else as many as the first one did. */
static const PetscReal free_evaluations = 4e6;

static void KeepDoubtful(const PetscReal doubts[], PetscReal above, KwList *items)
{
  PetscInt kept = 0;

  for (PetscInt i = 0; i < items->count; i++)
    if (doubts[items->items[i]] > above) items->items[kept++] = items->items[i];
  items->count = kept;
}

PetscErrorCode KwSettleIntegrals(KwIntegrals integrals, PetscInt count, PetscInt points, PetscReal negligible)
{
  const PetscInt most = integrals.dim < 3 ? KW_MAX_POINTS : MOST_POINTS_IN_3D;
  const PetscReal budget = fmax(free_evaluations, count * pow(points, integrals.dim));
  PetscErrorCode status = 0;
  KwList items = {.count = count};

  PetscCall(KwMalloc(count, &items.items));
  for (PetscInt i = 0; i < count; i++) items.items[i] = i;
  while (!status && points < most) {
    points = 3 * points > most ? most : 2 * points;
    KeepDoubtful(integrals.doubts, negligible, &items);
    for (int doublings = 1; items.count * pow(points, integrals.dim) > budget; doublings++)
      KeepDoubtful(integrals.doubts, ldexp(fmax(negligible, DBL_MIN), doublings), &items);
    if (items.count) status = integrals.integrate(items, points, integrals.context);
  }
  for (PetscInt i = 0; i < count; i++)
    if (integrals.doubts[i] <= negligible) integrals.doubts[i] = 0;
  PetscCall(PetscFree(items.items));
  return status;
}
