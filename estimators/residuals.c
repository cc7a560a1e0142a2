#include "estimators/residuals.h"

#include "integrate/faces.h"

typedef struct {
  KwSolution solution;
  const KwEstimator *estimator;
  KwResidualVisitor visit;
  void *context;
} Visit;

static PetscErrorCode Offer(const Visit *visit, KwPlace place, KwForm *form, KwField u)
{
  KwResidual residual = {.place = place, .form = form, .u = u, .residual = form->spare[0]};

  PetscCall(KwFormDiffusion(form, &residual.diffusion));
  return visit->visit(&residual, visit->context);
}

static PetscErrorCode VisitCells(KwForm *form, void *context)
{
  const Visit *visit = context;
  const KwField u = KwBatchEvaluate(form->batch, visit->solution.pieces);

  PetscCall(
      (visit->estimator->cell_residual ? visit->estimator->cell_residual : KwFormResidual)(form, u, form->spare[0]));
  return Offer(visit, KW_ON_CELLS, form, u);
}

static PetscErrorCode VisitNaturalSides(KwForm *form, void *context)
{
  const Visit *visit = context;
  const KwField u = KwBatchEvaluate(form->batch, visit->solution.pieces);

  PetscCall(KwFormResidual(form, u, form->spare[0]));
  return Offer(visit, KW_ON_NATURAL_SIDES, form, u);
}

/* The surface gradient of g - U is that of its interpolant at the points. So g needs no derivative, and may depend on
   the normal. */
static PetscErrorCode VisitDirichletSides(KwForm *form, void *context)
{
  const Visit *visit = context;
  const KwBatch *batch = form->batch;
  const KwField u = KwBatchEvaluate(form->batch, visit->solution.pieces);
  KwLanes *length = form->spare[0], *const *gradient = form->spare + 1;

  PetscCall(KwFormResidual(form, u, length));
  PetscCall(KwSurfaceGradient(form->batch, length, gradient));
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes square = {0};
    for (PetscInt i = 0; i < batch->dim; i++) square += gradient[i][q] * gradient[i][q];
    for (PetscInt lane = 0; lane < KW_LANES; lane++) length[q][lane] = sqrt(square[lane]);
  }
  return Offer(visit, KW_ON_DIRICHLET_SIDES, form, u);
}

static PetscErrorCode VisitInnerFaces(KwForm *near, KwForm *far, const PetscInt matching[], void *context)
{
  const Visit *visit = context;
  const KwField u = KwBatchEvaluate(near->batch, visit->solution.pieces);
  KwLanes *jump = near->spare[0], *larger = near->spare[1], *far_flux = far->spare[0];
  const KwLanes *near_diffusion, *far_diffusion;

  PetscCall(KwFormNormalFlux(near, u, jump));
  PetscCall(KwFormNormalFlux(far, KwBatchEvaluate(far->batch, visit->solution.pieces), far_flux));
  PetscCall(KwFormDiffusion(near, &near_diffusion));
  PetscCall(KwFormDiffusion(far, &far_diffusion));
  for (PetscInt q = 0; q < near->batch->points; q++) {
    jump[q] += far_flux[matching[q]];
    for (PetscInt lane = 0; lane < KW_LANES; lane++)
      larger[q][lane] = PetscMax(near_diffusion[q][lane], far_diffusion[matching[q]][lane]);
  }
  return visit->visit(&(KwResidual){KW_ON_INNER_FACES, near, far->batch, u, jump, larger}, visit->context);
}

static KwInnerFaces ChooseInnerFaces(KwProblem problem, const KwEstimator *estimator)
{
  if (estimator->interfaces_only) return KW_NO_INNER_FACES;
  return KwProblemDiffusionMayJump(problem, KW_ANY_SUBDOMAIN) ? KW_ALL_INNER_FACES : KW_KINKS;
}

PetscErrorCode KwVisitResiduals(KwSolution solution, const KwEstimator *estimator, const PetscInt points[],
                                const PetscInt side_points[], KwResidualVisitor visitor, void *context)
{
  const KwGrid *grid = &solution.space->grid;
  const KwQuadrature quadrature = KwSolutionQuadrature(solution, points);
  const KwRoute cells = {.places = KW_CELLS_WITHIN, .order = KW_LAPLACIANS, .flags = KW_MINE};
  Visit visit = {solution, estimator, visitor, context};
  PetscInt more[KW_MAX_DIM] = {0};

  PetscCall(KwWalk(quadrature, cells, VisitCells, &visit));
  if (estimator->terms[KW_ON_NATURAL_SIDES].integrand)
    PetscCall(
        KwWalk(KwSolutionQuadrature(solution, side_points), KwOwnRoute(KW_NATURAL_SIDES), VisitNaturalSides, &visit));
  /* The projection makes g - U vanish near the p + 1 Gauss points, so its gradient needs more. */
  for (PetscInt d = 0; d < grid->dim; d++)
    more[d] = PetscMin(PetscMax(side_points[d], grid->degree[d] + 1) + 2, KW_MAX_POINTS);
  if (estimator->terms[KW_ON_DIRICHLET_SIDES].integrand && grid->dim > 1)
    PetscCall(
        KwWalk(KwSolutionQuadrature(solution, more), KwOwnRoute(KW_DIRICHLET_SIDES), VisitDirichletSides, &visit));
  if (!estimator->terms[KW_ON_INNER_FACES].integrand) return 0;
  return KwWalkInnerFaces(quadrature, ChooseInnerFaces(solution.problem, estimator), VisitInnerFaces, &visit);
}
