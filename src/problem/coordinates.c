#include "problem/coordinates.h"

#include "geometry/patch.h"
#include "geometry/side.h"

const char *KwCoordinatesName(KwCoordinates coordinates)
{
  return coordinates == KW_CARTESIAN ? "cartesian" : coordinates == KW_CYLINDRICAL ? "cylindrical" : "spherical";
}

/* The radius is least on a side. It has enough samples there to tell whether it is 0 throughout. */
static PetscErrorCode InspectSide(KwGeometry geometry, const KwPatch *patch, PetscInt side, bool *is_axis)
{
  const PetscReal tolerance = KwAxisTolerance(geometry);
  const PetscInt dim = geometry->dim;
  const PetscInt along = 1 - side / 2, steps = dim > 1 ? 16 * patch->degree[along] * patch->spans[along] : 0;

  *is_axis = true;
  for (PetscInt i = 0; i <= steps; i++) {
    PetscReal u[KW_MAX_DIM] = {0}, x[KW_MAX_DIM];
    char point[KW_INPUT_TEXT];
    u[side / 2] = side % 2;
    u[along] = i ? (PetscReal)i / steps : 0;
    KwPatchEvaluate(patch, dim, u, x, NULL);
    KwRequire(x[0] >= -tolerance, "x is the radius, which must not be negative, but the domain reaches %s",
              KwInputText(dim, (const PetscReal *[]){x, x + 1, x + 2}, 0, point));
    *is_axis = *is_axis && x[0] <= tolerance;
  }
  return 0;
}

/* The one motion that keeps a body of revolution is along its axis. It moves no point's radius. */
static PetscErrorCode CheckPeriodic(KwGeometry geometry, const KwPatch *patch, int s)
{
  const KwSide *side = &patch->sides[s];
  PetscReal u[KW_MAX_DIM], across[KW_MAX_DIM], x[2][KW_MAX_DIM];

  for (int64_t n = 0; KwSideGridPoint(patch, geometry->dim, s, (const PetscInt[]){2, 2, 2}, n, u); n++) {
    KwSideCross(side, s, u, across);
    KwPatchEvaluate(patch, geometry->dim, u, x[0], NULL);
    KwPatchEvaluate(&geometry->patches[side->patch], geometry->dim, across, x[1], NULL);
    KwRequire(fabs(x[0][0] - x[1][0]) <= KwSideTolerance(patch, geometry->dim),
              "the periodic side %" PetscInt_FMT " does not match: its radius %g meets the radius %g", side->number,
              x[0][0], x[1][0]);
  }
  return 0;
}

/* What a numbered side has, as bits. */
enum { ON_AXIS = 1, ELSEWHERE = 2 };

static PetscErrorCode FindAxis(KwProblem problem, unsigned char by_patch[], unsigned char by_number[])
{
  KwGeometry geometry = problem->geometry;

  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (PetscInt s = 0; s < 2 * geometry->dim; s++) {
      const KwSide *side = &geometry->patches[p].sides[s];
      bool is_axis;
      PetscCall(InspectSide(geometry, &geometry->patches[p], s, &is_axis));
      if (KwSideIsPeriodic(side)) PetscCall(CheckPeriodic(geometry, &geometry->patches[p], (int)s));
      if (side->kind != KW_SIDE_BOUNDARY) continue;
      by_patch[p] |= (unsigned char)(is_axis << s);
      by_number[side->number] |= is_axis ? ON_AXIS : ELSEWHERE;
    }
  for (PetscInt side = 1; side <= geometry->side_count; side++)
    KwRequire(by_number[side] != ON_AXIS ||
                  (problem->conditions[side] != KW_ROBIN && !KwProblemConductorOf(problem, side)),
              "side %" PetscInt_FMT " lies on the axis, which takes no condition", side);
  return 0;
}

static void Adopt(KwProblem problem, KwCoordinates coordinates, const unsigned char by_patch[],
                  const unsigned char by_number[])
{
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
    if (KwProblemIsAxis(problem, side)) problem->conditions[side] = KW_DIRICHLET;
    if (by_number[side] == ON_AXIS) problem->conditions[side] = KW_NO_CONDITION;
  }
  memcpy(problem->on_axis, by_patch, (size_t)problem->geometry->patch_count);
  problem->coordinates = coordinates;
  problem->state++;
}

PetscErrorCode KwProblemSetCoordinates(KwProblem problem, KwCoordinates coordinates)
{
  KwGeometry geometry = problem->geometry;
  unsigned char *by_patch, *by_number;

  KwRequire((unsigned)coordinates <= KW_SPHERICAL, "there are no coordinates %d", (int)coordinates);
  KwRequire(geometry->dim + (PetscInt)coordinates <= KW_MAX_DIM, "%s coordinates need a domain in %s, not in %dD",
            KwCoordinatesName(coordinates), coordinates == KW_SPHERICAL ? "1D" : "1D or 2D", (int)geometry->dim);
  PetscCall(PetscCalloc2(geometry->patch_count, &by_patch, geometry->side_count + 1, &by_number));
  const PetscErrorCode status = coordinates == KW_CARTESIAN ? 0 : FindAxis(problem, by_patch, by_number);
  if (!status) Adopt(problem, coordinates, by_patch, by_number);
  PetscCall(PetscFree2(by_patch, by_number));
  return status;
}
