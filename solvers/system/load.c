#include "solvers/system/load.h"

#include "integrate/point-loads.h"

typedef struct {
  const PetscReal *pieces; /* of the spline that the form is applied to */
  PetscReal *moments;      /* by piece */
} Moments;

static PetscErrorCode AddVolumes(KwForm *form, void *context)
{
  KwBatchAddMoments(form->batch, KW_VALUE, form->batch->measure, ((Moments *)context)->moments);
  return 0;
}

static PetscErrorCode AddForm(KwForm *form, void *context)
{
  const Moments *moments = context;
  KwBatch *batch = form->batch;
  KwLanes *term = form->spare[0], *sum = form->spare[1];

  (void)KwBatchEvaluate(batch, moments->pieces);
  PetscCall(KwFormPrepareTerms(form));
  for (PetscInt r = KW_VALUE; r < batch->dim; r++) {
    bool any = false;
    for (PetscInt c = KW_VALUE; c < batch->dim; c++) {
      if (!KwFormHasTerm(form, r, c)) continue;
      const KwLanes *u = c == KW_VALUE ? batch->spline.value : batch->spline.first[c];
      KwFormTerm(form, r, c, batch->points, term);
      for (PetscInt q = 0; q < batch->points; q++) sum[q] = any ? sum[q] + term[q] * u[q] : term[q] * u[q];
      any = true;
    }
    if (any) KwBatchAddMoments(batch, r, sum, moments->moments);
  }
  return 0;
}

/* Add to `by_node` what a visitor gives the pieces of all active cells in view. */
static PetscErrorCode Integrate(KwQuadrature quadrature, unsigned places, KwVisitor visit, const PetscReal pieces[],
                                PetscReal by_node[])
{
  Moments moments = {.pieces = pieces};

  PetscCall(KwCalloc(quadrature.layout->piece_count, &moments.moments));
  const PetscErrorCode status = KwWalkTogether(quadrature, KwRouteInView(places), visit, &moments);
  KwLayoutExtractTranspose(quadrature.layout, moments.moments, by_node);
  PetscCall(PetscFree(moments.moments));
  return status;
}

static PetscErrorCode Balance(KwQuadrature quadrature, KwLoad *load)
{
  const KwLayout *layout = quadrature.layout;
  PetscReal sums[3] = {0}, *volumes;

  PetscCall(KwCalloc(layout->node_count, &volumes));
  PetscCall(Integrate(quadrature, KW_CELLS_WITHIN, AddVolumes, NULL, volumes));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    sums[0] += load->by_node[node];
    sums[1] += fabs(load->by_node[node]);
    sums[2] += volumes[node];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPI_SUM, layout->comm));
  load->sum = sums[0];
  load->sum_of_magnitudes = sums[1];
  for (PetscInt node = 0; node < layout->node_count; node++) load->by_node[node] -= sums[0] / sums[2] * volumes[node];
  return PetscFree(volumes);
}

PetscErrorCode KwLoadBegin(const KwLayout *layout, KwLoad *load)
{
  *load = (KwLoad){0};
  return KwCalloc(layout->piece_count, &load->by_piece);
}

PetscErrorCode KwLoadAdd(KwForm *form, void *load)
{
  KwBatch *batch = form->batch;
  KwLanes *density = form->spare[0];

  PetscCall(KwFormLoad(form, density));
  KwLanesMultiply(batch->points, density, batch->measure, density);
  KwBatchAddMoments(batch, KW_VALUE, density, ((KwLoad *)load)->by_piece);
  return 0;
}

PetscErrorCode KwLoadEnd(KwQuadrature quadrature, KwLoad *load)
{
  KwPointLoads points;
  PetscErrorCode status = KwPointLoadsCreate(quadrature.problem, quadrature.layout, &points);

  if (!status) status = KwPointLoadsAddMoments(&points, quadrature.layout, load->by_piece);
  PetscCall(KwPointLoadsDestroy(&points));
  PetscCall(status);
  PetscCall(KwCalloc(quadrature.layout->node_count, &load->by_node));
  KwLayoutExtractTranspose(quadrature.layout, load->by_piece, load->by_node);
  PetscCall(PetscFree(load->by_piece));
  return KwProblemIsFloating(quadrature.problem) ? Balance(quadrature, load) : 0;
}

PetscErrorCode KwLoadCreate(KwQuadrature quadrature, KwLoad *load)
{
  PetscCall(KwLoadBegin(quadrature.layout, load));
  PetscCall(KwWalkTogether(quadrature, KwRouteInView(KW_WEAK_FORM), KwLoadAdd, load));
  return KwLoadEnd(quadrature, load);
}

PetscErrorCode KwLoadDestroy(KwLoad *load)
{
  PetscCall(PetscFree(load->by_piece));
  return PetscFree(load->by_node);
}

PetscErrorCode KwLoadResidual(KwQuadrature quadrature, const KwLoad *load, const PetscReal pieces[],
                              PetscReal residual[])
{
  const PetscInt nodes = quadrature.layout->node_count;

  PetscCall(PetscArrayzero(residual, nodes));
  PetscCall(Integrate(quadrature, KW_WEAK_FORM, AddForm, pieces, residual));
  for (PetscInt node = 0; node < nodes; node++) residual[node] = load->by_node[node] - residual[node];
  return 0;
}

static PetscErrorCode AddReaction(KwForm *form, void *context)
{
  PetscCall(KwFormPrepareTerms(form));
  if (!KwFormHasTerm(form, KW_VALUE, KW_VALUE)) return 0;
  KwFormTerm(form, KW_VALUE, KW_VALUE, form->batch->points, form->spare[0]);
  KwBatchAddMoments(form->batch, KW_VALUE, form->spare[0], ((Moments *)context)->moments);
  return 0;
}

PetscErrorCode KwApplyToOne(KwQuadrature quadrature, PetscReal by_node[])
{
  KwGeometry geometry = quadrature.problem->geometry;
  unsigned places = 0;
  PetscReal c;

  for (PetscInt p = 0; p < geometry->patch_count; p++)
    if (!KwProblemIsConstant(quadrature.problem, KW_REACTION, geometry->patches[p].subdomain, &c) || c != 0)
      places |= KW_CELLS_WITHIN;
  for (PetscInt side = 1; side <= geometry->side_count; side++)
    if (quadrature.problem->conditions[side] == KW_ROBIN) places |= KW_NATURAL_SIDES;
  return places ? Integrate(quadrature, places, AddReaction, NULL, by_node) : 0;
}
