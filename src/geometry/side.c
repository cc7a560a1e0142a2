#include "geometry/side.h"
#include "geometry/patch.h"

/* Files print as few as six digits, so sides may be apart by this part of the patch's size. */
static const PetscReal gap_tolerance = 5e-6;
/* A side is collapsed if its measure is below this part of that of the parallel cut through the patch's middle. */
static const PetscReal collapse_tolerance = 1e-6;

/* Tangential direction 0 or 1 of a side. */
static int Tangential(int side, int which)
{
  return which < side / 2 ? which : which + 1;
}

KwSide KwSideOriented(PetscInt dim, int side, int other_patch, int other_side, int orientation)
{
  KwSide interface = {.kind = KW_SIDE_INTERFACE, .patch = other_patch, .side = other_side, .direction = {0, 1, 2}};

  interface.direction[side / 2] = other_side / 2;
  for (int t = 0; t < dim - 1; t++) {
    interface.direction[Tangential(side, t)] = Tangential(other_side, orientation & 4 ? 1 - t : t);
    interface.reversed[Tangential(side, t)] = orientation >> t & 1;
  }
  return interface;
}

void KwSideCross(const KwSide *interface, int side, const PetscReal u[KW_MAX_DIM], PetscReal across[KW_MAX_DIM])
{
  for (int d = 0; d < KW_MAX_DIM; d++) across[interface->direction[d]] = interface->reversed[d] ? 1 - u[d] : u[d];
  across[interface->direction[side / 2]] = interface->side % 2;
}

KwSide KwSideBack(const KwSide *interface, int patch, int side)
{
  KwSide back = {.kind = KW_SIDE_INTERFACE, .patch = patch, .side = side};

  for (int d = 0; d < KW_MAX_DIM; d++) {
    back.direction[interface->direction[d]] = d;
    back.reversed[interface->direction[d]] = interface->reversed[d];
  }
  return back;
}

/* Continued across the interface, the parameters of the one must have the handedness of the other. */
bool KwSidesFaceEachOther(KwGeometry geometry, int p, int side, const KwSide *interface)
{
  int sign = side % 2 == interface->side % 2 ? -1 : 1;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    if (interface->reversed[d]) sign = -sign;
    for (int e = 0; e < d; e++)
      if (interface->direction[e] > interface->direction[d]) sign = -sign;
  }
  return sign * geometry->patches[p].handedness == geometry->patches[interface->patch].handedness;
}

bool KwSideGridPoint(const KwPatch *patch, PetscInt dim, int side, const PetscInt parts[KW_MAX_DIM], int64_t n,
                     PetscReal u[KW_MAX_DIM])
{
  for (int d = 0; d < KW_MAX_DIM; d++) {
    u[d] = d == side / 2 ? side % 2 : 0;
    if (d == side / 2 || d >= dim) continue;
    const int64_t count = (int64_t)patch->spans[d] * parts[d] + 1, index = n % count;
    const int64_t span = PetscMin(index / parts[d], patch->spans[d] - 1);
    u[d] =
        KwBetween(patch->breaks[d][span], patch->breaks[d][span + 1], (PetscReal)(index - span * parts[d]) / parts[d]);
    n /= count;
  }
  return n == 0;
}

void KwSideParameters(PetscInt dim, int side, PetscReal first, PetscReal second, PetscReal u[KW_MAX_DIM])
{
  u[side / 2] = side % 2;
  u[Tangential(side, 0)] = dim > 1 ? first : 0;
  u[Tangential(side, 1)] = dim > 2 ? second : 0;
}

void KwSideMiddle(const KwPatch *patch, PetscInt dim, int side, PetscReal x[KW_MAX_DIM])
{
  PetscReal u[KW_MAX_DIM];

  KwSideParameters(dim, side, 0.5, 0.5, u);
  KwPatchEvaluate(patch, dim, u, x, NULL);
}

PetscReal KwSideTolerance(const KwPatch *patch, PetscInt dim)
{
  PetscReal tolerance = gap_tolerance * KwPatchDiameter(patch);

  /* The two faces of a thin layer are not one. */
  for (int d = 0; d < dim; d++) tolerance = fmin(tolerance, KwPatchLength(patch, dim, d, 0, 1) / 100);
  return tolerance;
}

/* Roughly, the length or area of the cut parallel to a side at which the normal parameter is `level`. */
static PetscReal CutMeasure(const KwPatch *patch, PetscInt dim, int side, PetscReal level)
{
  const int a = Tangential(side, 0), b = Tangential(side, 1);
  const PetscInt count_a = patch->spans[a] * (patch->degree[a] + 1), count_b = patch->spans[b] * (patch->degree[b] + 1);
  PetscReal sum = 0;

  for (PetscInt n = 0; n < count_a * count_b; n++) {
    const PetscInt i = n % count_a, j = n / count_a;
    PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM], jacobian[KW_MAX_DIM][KW_MAX_DIM], square = 0;
    KwSideParameters(dim, side, (i + 0.5) / count_a, (j + 0.5) / count_b, u);
    u[side / 2] = level;
    KwPatchEvaluate(patch, dim, u, x, jacobian);
    for (int c = 0; c < KW_MAX_DIM; c++) {
      const PetscReal *row = jacobian[c], *next = jacobian[(c + 1) % KW_MAX_DIM];
      square += PetscSqr(row[a] * next[b] - row[b] * next[a]);
    }
    sum += sqrt(square);
  }
  return sum / (count_a * count_b);
}

bool KwSideIsCollapsed(const KwPatch *patch, PetscInt dim, int side)
{
  return dim > 1 && CutMeasure(patch, dim, side, side % 2) <= collapse_tolerance * CutMeasure(patch, dim, side, 0.5);
}

PetscErrorCode KwSideFindNeighbour(KwGeometry geometry, int patch, int side, int *neighbour)
{
  const PetscReal reach = KwSideTolerance(&geometry->patches[patch], geometry->dim);
  PetscReal x[KW_MAX_DIM], u[KW_MAX_DIM], distance = INFINITY;

  KwSideMiddle(&geometry->patches[patch], geometry->dim, side, x);
  for (*neighbour = -1; (*neighbour = KwGeometryNextNear(geometry, x, reach, *neighbour)) >= 0;) {
    if (*neighbour == patch) continue;
    PetscCall(KwPatchProject(&geometry->patches[*neighbour], geometry->dim, KW_WHOLE_PATCH, x, reach, u, &distance));
    if (distance <= reach) return 0;
  }
  return 0;
}
