#include "estimators/quantities/extremes.h"

#include "estimators/estimate.h"
#include "estimators/norms.h"
#include "estimators/registry.h"
#include "geometry/patch.h"
#include "integrate/features/survey.h"
#include "space/cell-part.h"

enum { CANDIDATES = 32, ZOOMS = 45 };

/* Each zoom keeps this part of the window. */
static const PetscReal shrinking = 0.7;
/* What cells of this part of the domain do not resolve is taken for a singular point. */
static const PetscReal point_size = 1e-4;

typedef struct {
  KwExtreme extreme; /* its value has the sign that makes it a maximum */
  PetscReal local[KW_MAX_DIM];
  PetscReal hope; /* for the cell's maximum */
} Sample;

/* The best sample on a loaded cell. A gradient is left out where the geometry is singular. */
static Sample SampleCell(const KwBatch *batch, KwQuantityKind kind, PetscInt lane)
{
  Sample sample = {.extreme = {.value = -INFINITY, .cell = batch->cells[lane]}};
  PetscInt best = 0, extents[KW_MAX_DIM] = {1, 1, 1}, index[KW_MAX_DIM];
  PetscReal least = INFINITY, largest_measure = 0;

  for (PetscInt q = 0; q < batch->points; q++) largest_measure = PetscMax(largest_measure, batch->measure[q][lane]);
  for (PetscInt q = 0; q < batch->points; q++) {
    PetscReal value = (kind == KW_QUANTITY_MIN ? -1 : 1) * batch->spline.value[q][lane];
    if (kind == KW_QUANTITY_MAX_GRADIENT) {
      if (!(batch->measure[q][lane] > 1e-6 * largest_measure)) continue;
      value = 0;
      for (PetscInt d = 0; d < batch->dim; d++) value += PetscSqr(batch->gradient[d][q][lane]);
      value = sqrt(value);
    }
    least = PetscMin(least, value);
    if (value > sample.extreme.value) sample.extreme.value = value, best = q;
  }
  for (PetscInt d = 0; d < batch->dim; d++) extents[d] = batch->rules[d].count;
  KwUnravel(best, extents, index);
  for (PetscInt d = 0; d < batch->dim; d++) {
    sample.local[d] = batch->point[d][index[d]][lane];
    sample.extreme.place[d] = batch->map[d].value[best][lane];
  }
  sample.hope = sample.extreme.value + (sample.extreme.value - least) / 8;
  return sample;
}

/* The list is sorted by falling hope. */
static void Admit(Sample sample, Sample candidates[CANDIDATES], PetscInt *count)
{
  PetscInt at = *count < CANDIDATES ? (*count)++ : CANDIDATES;

  for (; at > 0 && candidates[at - 1].hope < sample.hope; at--)
    if (at < CANDIDATES) candidates[at] = candidates[at - 1];
  if (at < CANDIDATES) candidates[at] = sample;
}

static Sample CloseIn(KwSolution solution, KwBatch *batch, KwQuantityKind kind, Sample best)
{
  for (PetscInt zoom = 1; zoom <= ZOOMS; zoom++) {
    const PetscReal reach = pow(shrinking, (PetscReal)zoom) / 2;
    for (PetscInt d = 0; d < batch->dim; d++) {
      const PetscReal from = fmax(best.local[d] - reach, 0), to = fmin(best.local[d] + reach, 1);
      for (PetscInt q = 0; q < batch->rules[d].count; q++) {
        batch->point[d][q][0] = KwBetween(from, to, batch->rules[d].point[q]);
        batch->rest[d][q][0] = 1 - batch->point[d][q][0];
      }
    }
    KwBatchLoadAt(batch, 1, &best.extreme.cell);
    (void)KwBatchEvaluate(batch, solution.pieces);
    const Sample sample = SampleCell(batch, kind, 0);
    if (sample.extreme.value > best.extreme.value) best = sample;
  }
  return best;
}

static PetscErrorCode SearchOwnCells(KwSolution solution, KwQuantityKind kind, KwExtreme *extreme)
{
  const KwLayout *layout = solution.space->layout;
  Sample candidates[CANDIDATES];
  KwRule rules[KW_MAX_DIM];
  PetscInt count = 0;
  KwBatch *batch;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) rules[d] = KwRuleUniform(PetscMax(layout->grid->degree[d] + 2, 5));
  PetscCall(KwBatchCreate(layout, rules, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    (void)KwBatchEvaluate(batch, solution.pieces);
    for (PetscInt lane = 0; lane < batch->count; lane++) Admit(SampleCell(batch, kind, lane), candidates, &count);
  }
  *extreme = (KwExtreme){.value = -INFINITY, .cell = -1};
  for (PetscInt i = 0; i < count && candidates[i].hope > extreme->value; i++) {
    const Sample best = CloseIn(solution, batch, kind, candidates[i]);
    if (best.extreme.value > extreme->value) *extreme = best.extreme;
  }
  return KwBatchDestroy(&batch);
}

PetscErrorCode KwFindExtreme(KwSolution solution, KwQuantityKind kind, KwExtreme *extreme)
{
  MPI_Comm comm = solution.space->comm;
  struct {
    double value;
    int rank;
  } own, best;

  PetscCall(SearchOwnCells(solution, kind, extreme));
  own.value = extreme->value;
  PetscCallMPI(MPI_Comm_rank(comm, &own.rank));
  PetscCallMPI(MPI_Allreduce(&own, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Bcast(extreme->place, KW_MAX_DIM, MPIU_REAL, best.rank, comm));
  extreme->value = (kind == KW_QUANTITY_MIN ? -best.value : best.value) + 0.0;
  if (own.rank != best.rank) extreme->cell = -1;
  return 0;
}

PetscErrorCode KwRelativeErrors(KwSolution solution, const PetscInt points[], const KwExtreme *extreme,
                                PetscReal *local, PetscReal *global)
{
  const KwLayout *layout = solution.space->layout;
  KwEstimation estimation = {.by_cells = true, .points = points};
  KwIndicators indicators = {0};
  PetscReal *errors;

  PetscCall(KwEstimatorFind("standard", &estimation.estimator));
  PetscCall(KwEstimate(solution, estimation, &indicators));
  PetscCall(KwCalloc(2 * (size_t)layout->cell_count, &errors));
  PetscReal *energies = errors + layout->cell_count;
  PetscCall(KwIndicatorsOnCells(layout, &indicators, errors));
  PetscCall(KwAddCellEnergies(solution, points, energies));
  *local = extreme->cell >= 0 && indicators.reducible > 0 ? errors[extreme->cell] / sqrt(energies[extreme->cell]) : 0;
  *global = indicators.total / sqrt(indicators.energy);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, local, 1, MPIU_REAL, MPI_SUM, layout->comm));
  PetscCall(PetscFree(errors));
  return KwIndicatorsDestroy(&indicators);
}

static PetscReal Diameter(const KwLayout *layout, PetscInt cell)
{
  const KwPart part = KwCellPart(layout->grid, &layout->cells[cell]);
  KwInterval box[KW_INPUTS] = {{0}};

  KwPartEnclose(&part, box);
  return hypot(box[0].upper - box[0].lower, hypot(box[1].upper - box[1].lower, box[2].upper - box[2].lower));
}

PetscErrorCode KwExtremeIsBesideJump(const KwLayout *layout, const KwSingularities *singularities,
                                     const KwExtreme *extreme, bool *beside)
{
  *beside = false;
  for (PetscInt i = 0; extreme->cell >= 0 && i < singularities->count; i++) {
    const KwSingularity *near = &singularities->list[i];
    *beside |= near->jump != 0 &&
               KwDistance(near->centre, extreme->place) < near->radius + 2 * Diameter(layout, extreme->cell);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, beside, 1, MPI_C_BOOL, MPI_LOR, layout->comm));
  return 0;
}

/* In 3D, an edge. */
static bool TouchesCornerOfSpan(const KwLayout *layout, PetscInt cell)
{
  const KwPart part = KwCellPart(layout->grid, &layout->cells[cell]);
  int ends = 0;

  for (PetscInt d = 0; d < part.dim; d++) ends += part.end[d][0].before == 0 || part.end[d][1].after == 0;
  return ends >= 2;
}

/* Whether the place is within the supports of the splines on the cell. */
static bool IsNear(const KwLayout *layout, PetscInt cell, const PetscReal place[])
{
  const KwPart part = KwCellPart(layout->grid, &layout->cells[cell]);
  const PetscReal reach = (PetscReal)layout->grid->degree[0] * Diameter(layout, cell);
  KwInterval box[KW_INPUTS] = {{0}};

  KwPartEnclose(&part, box);
  for (PetscInt d = 0; d < part.dim; d++)
    if (place[d] < box[d].lower - reach || place[d] > box[d].upper + reach) return false;
  return true;
}

static bool DiffusionIsRoughAt(KwSolution solution, const PetscReal place[])
{
  const KwLayout *layout = solution.space->layout;

  for (KwTerm term = 0; (int)term < KW_TERMS; term++) {
    const KwFeature *const *features =
        KwTermIsDiffusion(term) ? KwSurveyFeatures(layout, solution.problem, term, KW_WITHIN) : NULL;
    for (PetscInt cell = 0; features && cell < layout->cell_count; cell++)
      if (features[cell] && KwHasFlags(layout->cells[cell].flags, KW_MINE) && IsNear(layout, cell, place)) return true;
  }
  return false;
}

PetscErrorCode KwClassifyPlace(KwSolution solution, const KwExtreme *extreme, KwPlaceKind *kind)
{
  const KwLayout *layout = solution.space->layout;
  const bool singular =
      extreme->cell >= 0 && (TouchesCornerOfSpan(layout, extreme->cell) ||
                             Diameter(layout, extreme->cell) < point_size * KwDomainLength(solution.problem->geometry));
  int found = DiffusionIsRoughAt(solution, extreme->place) ? KW_AT_ROUGH_DIFFUSION
              : singular                                   ? KW_AT_CORNER_OR_POINT
                                                           : KW_AT_PLAIN_PLACE;

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_MAX, layout->comm));
  *kind = (KwPlaceKind)found;
  return 0;
}
