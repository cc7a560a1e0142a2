#include "estimators/equilibrated/bound.h"

#include "estimators/equilibrated/caveats.h"
#include "estimators/equilibrated/certificate.h"
#include "estimators/equilibrated/extension.h"
#include "estimators/jumps.h"
#include "estimators/point-sources.h"

/* The part of a guaranteed bound that may stand for integrals which did not settle. */
static const PetscReal tolerated_doubt = 0.1;
/* A small mesh gets more points a direction, up to this many, while all cells together have no more than that. */
static const PetscReal generous_points = 12, generous_evaluations = 1e5;

static PetscInt ChoosePoints(const KwLayout *layout, const PetscInt least[])
{
  PetscReal cells = 0;

  for (PetscInt l = 0; l < layout->levels; l++) cells += (PetscReal)layout->mesh->active[l].size;
  PetscInt points = (PetscInt)fmin(generous_points, pow(generous_evaluations / cells, 1.0 / layout->grid->dim));
  for (PetscInt d = 0; d < layout->grid->dim; d++)
    points = PetscMax(points, PetscMax(least[d], layout->grid->degree[d] + 3));
  return points;
}

static PetscErrorCode CheckEnergy(KwSolution solution, unsigned *caveats)
{
  KwSingularities jumps = {0};

  KwRequire(!KwHasSingularSource(solution.problem), "a point source has infinite energy");
  const PetscErrorCode status = KwAgree(solution.space->comm, KwFindDirichletJumps(solution.problem, &jumps));
  if (jumps.count) *caveats |= KW_INFINITE_ENERGY;
  PetscCall(KwSingularitiesDestroy(&jumps));
  return status;
}

/* The error has two orthogonal parts: one that the residual drives, and the harmonic extension of g - U. */
static PetscErrorCode Certify(KwSolution solution, PetscInt points, bool with_data, KwCertificate certificate,
                              PetscReal *total, PetscReal squares[])
{
  KwFlux *flux = &certificate->flux;
  PetscReal doubt = 0;

  if (with_data) PetscCall(CheckEnergy(solution, &certificate->caveats));
  if (certificate->caveats) return 0;
  PetscCall(KwFluxCreate(solution, points, flux));
  if (!flux->exists) {
    certificate->caveats = KW_UNANCHORED;
    return 0;
  }
  PetscCall(KwBoundResidual(flux, &certificate->residual, squares));
  if (with_data) PetscCall(KwBoundExtension(&flux->target, &certificate->extension, &doubt, squares));
  *total = KW_ALLOWANCE * hypot(certificate->residual.total, certificate->extension);
  for (PetscInt cell = 0; squares && cell < solution.space->layout->cell_count; cell++)
    squares[cell] *= PetscSqr(KW_ALLOWANCE);
  certificate->caveats = flux->ranges.caveats | KwFindCaveats(solution.problem);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &certificate->caveats, 1, MPI_UNSIGNED, MPI_BOR, solution.space->comm));
  if (hypot(certificate->residual.doubt, doubt) > tolerated_doubt * *total) certificate->caveats |= KW_UNRESOLVED_DATA;
  return 0;
}

/* A dual problem, or a solution that was loaded, has no survey of its data yet. */
static PetscErrorCode Survey(KwSolution solution, KwSurvey *own)
{
  KwLayout *layout = solution.space->layout;

  if (KwSurveyIsLent(layout, solution.problem)) return 0;
  return KwAgree(layout->comm, KwSurveyUpdate(own, solution.problem, layout));
}

/* The bound looks at the data in places where the solver has not. If they are refused there, only the bound is lost. */
static PetscErrorCode Create(KwSolution solution, const PetscInt points[], bool with_data, KwBound *bound,
                             PetscReal squares[], KwCertificate *result)
{
  KwLayout *layout = solution.space->layout;
  const struct KwSurvey_ *lent = layout->survey;
  KwSurvey own = NULL;

  PetscCall(PetscNew(result));
  KwCertificate certificate = *result;
  if (squares) PetscCall(PetscArrayzero(squares, layout->cell_count));
  *bound = (KwBound){.total = NAN};
  PetscErrorCode status = Survey(solution, &own);
  if (!status) status = Certify(solution, ChoosePoints(layout, points), with_data, certificate, &bound->total, squares);
  certificate->survey = own;
  layout->survey = lent;
  const bool exists = isfinite(bound->total);
  const char *caveat = exists || certificate->caveats ? KwExplainCaveats(certificate->caveats) : "its terms overflow";
  (void)snprintf(bound->caveat, sizeof bound->caveat, "%s", status ? KwLastError() : caveat);
  bound->guaranteed = exists && !certificate->caveats;
  if (!exists) bound->total = NAN;
  if (!exists && squares) PetscCall(PetscArrayzero(squares, layout->cell_count));
  certificate->exists = exists;
  (void)snprintf(certificate->caveat, sizeof certificate->caveat, "%s", bound->caveat);
  return status == PETSC_ERR_USER_INPUT ? 0 : status;
}

PetscErrorCode KwCertificateCreate(KwSolution solution, const PetscInt points[], KwBound *bound,
                                   PetscReal cell_squares[], KwCertificate *certificate)
{
  return Create(solution, points, true, bound, cell_squares, certificate);
}

PetscErrorCode KwCertificateCreateForTrace(KwSolution solution, const PetscInt points[], KwBound *bound,
                                           KwCertificate *certificate)
{
  return Create(solution, points, false, bound, NULL, certificate);
}

PetscErrorCode KwCertificateDestroy(KwCertificate *certificate)
{
  if (!*certificate) return 0;
  PetscCall(KwFluxDestroy(&(*certificate)->flux));
  PetscCall(KwSurveyDestroy(&(*certificate)->survey, NULL));
  return PetscFree(*certificate);
}

PetscErrorCode KwComputeBound(KwSolution solution, const PetscInt points[], KwBound *bound, PetscReal cell_squares[])
{
  KwCertificate certificate;
  const PetscErrorCode status = KwCertificateCreate(solution, points, bound, cell_squares, &certificate);

  PetscCall(KwCertificateDestroy(&certificate));
  return status;
}
