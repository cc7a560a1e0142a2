#include "estimators/oscillation.h"

#include "base/memory.h"
#include "integrate/features/survey.h"

typedef struct {
  const PetscReal *pieces;
  KwOscillation *result;
  PetscReal largest; /* doubt on one cell */
} Sum;

/* Means over a cell or a face. */
typedef struct {
  PetscInt dim, dims; /* the dimension of the domain, and of this */
  PetscReal size;     /* h */
  PetscReal diffusion, stiffness, value_squared, gradient_squared;
} Means;

/* Densities of the squared error. */
typedef struct {
  PetscReal sure, doubtful;
} Error;

/* A load that the mesh does not resolve acts by its norm in the dual of H1. If it is concentrated, Sobolev's embedding
   bounds that far better than its mean square does. */
static PetscReal DualSquare(const KwProxy *proxy, const Means *means)
{
  const PetscReal spread = PetscSqr(proxy->magnitude);

  if (proxy->remainder <= spread) return proxy->remainder;
  const PetscReal concentration = proxy->remainder / spread;
  return spread *
         (means->dim == 2 ? 1 + log(concentration) : pow(concentration, fmax(means->dim - 2.0, 0) / means->dims));
}

static Error OfLoad(const KwProxy *proxy, const Means *means, PetscReal factor)
{
  factor *= (means->dims == means->dim ? PetscSqr(means->size) : means->size) / means->stiffness;
  return (Error){factor * DualSquare(proxy, means), factor * proxy->unseen};
}

/* The true energy of a cell lies between those with the arithmetic and the harmonic mean. In a barrier, the flux that
   U has would take far more. */
static Error OfDiffusion(const KwFeature *feature, const Means *means)
{
  const KwProxy *proxy = feature->proxy;
  const PetscReal energy = proxy->coefficients[0] * means->gradient_squared;
  const PetscReal ratio = fmax(proxy->coefficients[0] * proxy->inverse, 1), unseen = proxy->unseen > 0 ? energy : 0;

  if (feature->barrier) return (Error){0, energy * (ratio - 1) + unseen};
  return (Error){energy * (1 - 1 / ratio), unseen};
}

/* Off a tensor's diagonal: the energy of the flux that the proxy misses. */
static Error OfCoupling(const KwProxy *proxy, const Means *means)
{
  const PetscReal factor = means->gradient_squared / means->diffusion;

  return (Error){factor * proxy->remainder, factor * proxy->unseen};
}

/* The energy of a bump of the feature's height, on the share of the place that the feature takes. */
static Error OfValues(const KwFeature *feature, const Means *means)
{
  const PetscReal square = isfinite(feature->range) ? PetscSqr(feature->range) : 0;
  const PetscReal share =
      feature->proxy && square > 0 ? (feature->proxy->remainder + feature->proxy->unseen) / square : 1;
  const PetscReal energy =
      means->diffusion * square / (means->dims == means->dim ? PetscSqr(means->size) : means->size);

  const PetscReal error = means->dim == 3 ? energy * sqrt(share) : energy;

  return feature->proxy && feature->proxy->unseen > feature->proxy->remainder ? (Error){0, error} : (Error){error, 0};
}

static Error OfFeature(KwTerm term, const KwFeature *feature, const Means *means)
{
  if (KwTermIsPositive(term)) return OfDiffusion(feature, means);
  if (KwTermIsDiffusion(term)) return OfCoupling(feature->proxy, means);
  switch (term) {
  case KW_EXACT:
  case KW_DIRICHLET: return OfValues(feature, means);
  case KW_REACTION:
  case KW_ROBIN_COEFFICIENT: return OfLoad(feature->proxy, means, means->value_squared);
  default: return OfLoad(feature->proxy, means, 1);
  }
}

static Means MeansOfLane(const KwBatch *batch, KwField u, const KwLanes *diffusion, const KwLanes *reaction,
                         PetscInt lane, PetscReal measure)
{
  Means means = {.dim = batch->dim, .dims = batch->dim - (batch->side != KW_INTERIOR)};
  PetscReal mean_reaction = 0, section = 0;

  for (PetscInt q = 0; q < batch->points; q++) {
    const PetscReal weight = batch->measure[q][lane] / measure;

    section += batch->section[q][lane];
    means.diffusion += weight * diffusion[q][lane];
    means.value_squared += weight * PetscSqr(u.value[q][lane]);
    for (PetscInt d = 0; d < batch->dim; d++) means.gradient_squared += weight * PetscSqr(u.gradient[d][q][lane]);
    if (reaction) mean_reaction += weight * reaction[q][lane];
  }
  means.size = pow(section, 1.0 / means.dims);
  means.stiffness = fmax(means.diffusion, mean_reaction * pow(means.size, means.dims == means.dim ? 2 : 1) / 16);
  return means;
}

static PetscErrorCode AddErrors(KwForm *form, void *context)
{
  Sum *sum = context;
  KwBatch *batch = form->batch;
  const KwField u = KwBatchEvaluate(batch, sum->pieces);
  const KwLanes *diffusion, *reaction;
  PetscReal measures[KW_LANES];

  PetscCall(KwFormDiffusion(form, &diffusion));
  PetscCall(KwFormReaction(form, &reaction));
  KwBatchIntegrateLanes(batch, NULL, measures);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const Means means = MeansOfLane(batch, u, diffusion, reaction, lane, measures[lane]);
    const PetscInt cell = batch->cells[lane];

    for (KwTerm term = 0; (int)term < KW_TERMS; term++) {
      const KwFeature *const *features = KwSurveyFeatures(batch->layout, form->problem, term, batch->side);

      if (!features || !features[cell]) continue;
      const Error error = OfFeature(term, features[cell], &means);
      sum->result->squares[cell] += (error.sure + error.doubtful) * measures[lane];
      sum->result->sum += (error.sure + error.doubtful) * measures[lane];
      sum->result->doubt += error.doubtful * measures[lane];
      if (error.doubtful * measures[lane] <= sum->largest) continue;
      sum->largest = error.doubtful * measures[lane];
      memcpy(sum->result->place, features[cell]->proxy->place, sizeof sum->result->place);
    }
  }
  return 0;
}

static PetscErrorCode ShareSums(MPI_Comm comm, const Sum *sum)
{
  struct {
    double value;
    int rank;
  } largest = {sum->largest, 0};

  PetscCallMPI(MPI_Comm_rank(comm, &largest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum->result->doubt, 1, MPIU_REAL, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum->result->sum, 1, MPIU_REAL, MPI_SUM, comm));
  PetscCallMPI(MPI_Bcast(sum->result->place, KW_MAX_DIM, MPIU_REAL, largest.rank, comm));
  return 0;
}

PetscErrorCode KwOscillationEstimate(KwSolution solution, const PetscInt points[], KwOscillation *oscillation)
{
  const KwLayout *layout = solution.space->layout;
  Sum sum = {.pieces = solution.pieces, .result = oscillation};
  KwRoute route = KwOwnRoute(KW_EVERY_PLACE);
  KwList cells;

  PetscCall(PetscFree(oscillation->squares));
  *oscillation = (KwOscillation){0};
  PetscCall(KwSurveyListCells(layout, solution.problem, KW_MINE, &cells));
  bool any = cells.count > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_C_BOOL, MPI_LOR, layout->comm));
  if (!any) return PetscFree(cells.items);
  if (layout->grid->dim == 1) route.places = KW_CELLS_WITHIN;
  route.cells = &cells;
  PetscCall(KwCalloc(layout->cell_count, &oscillation->squares));
  const PetscErrorCode status = KwWalkTogether(KwSolutionQuadrature(solution, points), route, AddErrors, &sum);
  PetscCall(PetscFree(cells.items));
  PetscCall(status);
  return ShareSums(layout->comm, &sum);
}
