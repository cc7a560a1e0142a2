/* Grids below level 0, each with half the cells in a knot span. If their number is odd the spaces are not nested; the
   prolongation still reproduces polynomials, and Galerkin coarse matrices ask no more. Where many patches
   keep the last grid large, one of degree 1 follows, and then algebraic multigrid. */
#include "solvers/multigrid/coarsening.h"
#include "solvers/system/direct.h"
#include "space/relations.h"

enum { MOST_GRIDS = 32, MANY_PATCHES = 64 };

typedef struct {
  KwGrid grid;
  KwSet functions; /* representatives, in the order of the unknowns */
} Stage;

static PetscErrorCode CreateStage(const KwGrid *model, Stage *stage)
{
  *stage = (Stage){.grid = *model};
  PetscCall(KwGridSetUp(&stage->grid));
  for (PetscInt patch = 0; patch < model->geometry->patch_count; patch++) {
    const KwBox box = KwGridFunctionBox(&stage->grid, 0, patch);
    PetscCall(KwSetAddBox(&stage->functions, &box));
  }
  KwSetSort(&stage->functions);
  return KwGridRepresentatives(&stage->grid, 0, &stage->functions, &stage->functions);
}

static PetscErrorCode DestroyStage(Stage *stage)
{
  PetscCall(KwGridDestroy(&stage->grid));
  return KwSetClear(&stage->functions);
}

/* A fine B-spline's coefficient in the coarse ones: their blossoms, on the coarse cell at its centre, at its knots.
   For a coarse degree of 1, that is at the mean of its knots. */
static KwParents FindWeights(const KwAxis *fine, const KwAxis *coarse, KwIndex function)
{
  const PetscInt p = fine->degree;
  const KwIndex many = fine->span_cells[0], few = coarse->span_cells[0];
  const KwIndex middle = (KwAxisBreakpoint(fine, 0, function) + KwAxisBreakpoint(fine, 0, function + p + 1)) / 2;
  const KwIndex cell = (2 * middle + 1) * few / (2 * many);
  KwParents parents = {.first = KwAxisFirstFunction(coarse, 0, cell), .count = coarse->degree + 1};
  PetscReal knots[2 * KW_MAX_DEGREE] = {0}, arguments[KW_MAX_DEGREE] = {0};

  KwAxisLocalKnots(coarse, 0, cell, knots);
  for (PetscInt k = 0; k < p; k++) {
    const KwIndex scaled = KwAxisBreakpoint(fine, 0, function + 1 + k) * few, below = scaled / many;
    const PetscReal part = (PetscReal)(scaled % many) / (PetscReal)many;
    arguments[k] = KwAxisLocalPosition(coarse, 0, cell, below);
    if (part > 0) arguments[k] += part * (KwAxisLocalPosition(coarse, 0, cell, below + 1) - arguments[k]);
  }
  for (PetscInt k = 1; coarse->degree < p && k < p; k++) arguments[0] += (arguments[k] - arguments[0]) / (k + 1);
  KwBsplineBlossom(coarse->degree, knots, arguments, parents.weight);
  return parents;
}

static PetscErrorCode AddRow(const Stage *fine, const Stage *coarse, const KwCursor *function, KwEntries *entries)
{
  KwParents parents[KW_MAX_DIM];

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    parents[d] =
        FindWeights(&fine->grid.axes[function->patch][d], &coarse->grid.axes[function->patch][d], function->at[d]);
  for (PetscInt n = 0; n < parents[0].count * parents[1].count * parents[2].count; n++) {
    PetscInt patch = function->patch;
    PetscReal weight = 1;
    KwIndex at[KW_MAX_DIM];
    for (PetscInt d = 0, rest = n; d < KW_MAX_DIM; rest /= parents[d++].count) {
      at[d] = parents[d].first + rest % parents[d].count;
      weight *= parents[d].weight[rest % parents[d].count];
    }
    if (fabs(weight) < 1e-14) continue;
    PetscCall(KwGridRepresent(&coarse->grid, 0, &patch, at));
    PetscCall(
        KwEntriesAdd(entries, (PetscInt)function->place, (PetscInt)KwSetFind(&coarse->functions, patch, at), weight));
  }
  return 0;
}

static PetscErrorCode CreateProlongation(const Stage *fine, const Stage *coarse, Mat *prolongation)
{
  MPI_Comm comm = fine->grid.geometry->comm;
  PetscInt rows = PETSC_DECIDE, columns = PETSC_DECIDE, end;
  PetscInt all_rows = (PetscInt)fine->functions.size, all_columns = (PetscInt)coarse->functions.size;
  KwEntries entries = {0};

  PetscCall(PetscSplitOwnership(comm, &rows, &all_rows));
  PetscCall(PetscSplitOwnership(comm, &columns, &all_columns));
  PetscCallMPI(MPI_Scan(&rows, &end, 1, MPIU_INT, MPI_SUM, comm));
  for (KwCursor c = KwSetBegin(&fine->functions); KwSetNext(&c);)
    if (end - rows <= c.place && c.place < end) PetscCall(AddRow(fine, coarse, &c, &entries));
  return KwEntriesToMatrix(&entries, comm, rows, columns, prolongation);
}

static bool IsLarge(const Stage *stage)
{
  return stage->grid.dim > 1 && stage->functions.size > (stage->grid.dim == 2 ? 10000 : 3000);
}

/* Halve the directions that still have enough cells, or else lower the degree; false if the stage cannot shrink. */
static bool ChooseGrid(const Stage *stage, KwGrid *next)
{
  const KwGrid *grid = &stage->grid;
  bool fewer = false, lower = false;

  *next = *grid;
  for (PetscInt d = 0; d < grid->dim; d++) {
    next->cells[d] = grid->cells[d] >= 4 ? (grid->cells[d] + 1) / 2 : grid->cells[d];
    fewer = fewer || next->cells[d] < grid->cells[d];
  }
  for (PetscInt d = 0; d < grid->dim && !fewer && grid->geometry->patch_count >= MANY_PATCHES; d++) {
    lower = lower || grid->degree[d] > 1;
    next->degree[d] = 1;
    next->regularity[d] = 0;
  }
  return fewer || lower;
}

static PetscErrorCode Configure(PC pc, PetscInt count, Mat prolongations[])
{
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, count + 1, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  for (PetscInt i = 0; i < count; i++) {
    KSP smoother;
    PC inner;
    PetscCall(PCMGSetInterpolation(pc, count - i, prolongations[i]));
    PetscCall(MatDestroy(&prolongations[i]));
    PetscCall(PCMGGetSmoother(pc, count - i, &smoother));
    PetscCall(KSPGetPC(smoother, &inner));
    PetscCall(PCSetType(inner, PCBJACOBI));
  }
  return 0;
}

PetscErrorCode KwCoarsen(const KwGrid *grid, Vec free_rows, PC pc)
{
  Mat prolongations[MOST_GRIDS];
  PetscInt count = 0;
  Stage fine, coarse;
  KSP last;

  PetscCall(CreateStage(grid, &fine));
  for (KwGrid next; IsLarge(&fine) && ChooseGrid(&fine, &next); count++, fine = coarse) {
    PetscCall(CreateStage(&next, &coarse));
    PetscCall(CreateProlongation(&fine, &coarse, &prolongations[count]));
    PetscCall(DestroyStage(&fine));
  }
  const bool stays_large = IsLarge(&fine) && grid->dim == 3 && grid->geometry->patch_count >= MANY_PATCHES;
  PetscCall(DestroyStage(&fine));
  if (count) {
    PetscCall(MatDiagonalScale(prolongations[0], free_rows, NULL));
    PetscCall(Configure(pc, count, prolongations));
    PetscCall(PCMGGetCoarseSolve(pc, &last));
    PetscCall(KSPGetPC(last, &pc));
  }
  return stays_large ? PCSetType(pc, PCGAMG) : 0;
}
