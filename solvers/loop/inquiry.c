#include "solvers/loop/inquiry.h"

#include "estimators/equilibrated/duality.h"
#include "estimators/quantities/pairing.h"
#include "solvers/guards/guards.h"
#include "solvers/loop/steps.h"
#include <float.h>

/* The dual solver's algebraic error aims at this part of what matters, and must end below ten times that. */
static const PetscReal AIM = 1e-3;

/* --- Solving and estimating --- */

static KwErrorModel ChooseModel(KwSolver solver, const KwQuantity *quantity)
{
  if (quantity->singularities.count || solver->singularities.count) return KW_LOCAL_PRODUCTS;
  return quantity->kind == KW_QUANTITY_PLAIN_ENERGY ? KW_FIRST_ORDER : KW_GLOBAL_PRODUCT;
}

/* The chosen estimator, if it measures the energy norm and no estimate will rest on it alone; else the standard one. */
static PetscErrorCode GetEstimation(KwSolver solver, const KwInquiry *inquiry, KwEstimation *estimation,
                                    bool *is_chosen)
{
  PetscCall(KwStepGetEstimation(solver, estimation));
  const KwEstimator *chosen = estimation->estimator;
  if (chosen->in_h1 || !KwInquiryIsProvable(inquiry)) PetscCall(KwEstimatorFind("standard", &estimation->estimator));
  if (is_chosen) *is_chosen = estimation->estimator == chosen;
  return 0;
}

const KwIndicators *KwInquiryGuide(KwSolver solver, const KwInquiry *inquiry)
{
  const KwIndicators *const both[] = {&solver->step.indicators, &inquiry->dual.indicators};

  for (int i = 0; i < 2; i++)
    if (both[i]->reducible > KW_ROUNDING_GAIN * both[i]->least_rounding) return both[i];
  return NULL;
}

PetscErrorCode KwInquiryWeigh(KwSolver solver, KwInquiry *inquiry)
{
  const KwIndicators *primal = inquiry->primal.squares ? &inquiry->primal : &solver->step.indicators;
  const KwIndicators *dual = &inquiry->dual.indicators, *guide = KwInquiryGuide(solver, inquiry);

  PetscCall(KwDualWeigh(&inquiry->dual, primal, inquiry->model, &inquiry->error, &inquiry->shares));
  inquiry->dual_error = fmax(fmin(inquiry->error / primal->total, dual->total), dual->least_rounding);
  if (!guide || inquiry->unexplained == 0) return 0;
  for (PetscInt i = 0; i < guide->items.count; i++)
    if (!guide->aside[i])
      inquiry->shares.squares[i] += inquiry->unexplained * guide->squares[i] / PetscSqr(guide->reducible);
  inquiry->shares.total = sqrt(inquiry->error + inquiry->unexplained);
  return KwIndicatorsSumReducible(solver->comm, &inquiry->shares);
}

/* Around a jump in the Dirichlet data the step's own indicators are weighted, and do not serve. */
static PetscErrorCode Estimate(KwSolver solver, KwInquiry *inquiry)
{
  KwEstimation estimation;
  KwSolution solution;
  bool is_chosen = false;

  PetscCall(GetEstimation(solver, inquiry, &estimation, &is_chosen));
  PetscCall(KwSolverGetSolution(solver, &solution));
  if ((!is_chosen || solver->singularities.count) && !inquiry->primal.squares) {
    PetscCall(KwEstimate(solution, estimation, &inquiry->primal));
    PetscCall(KwSetAsideTooDeep(solver->space->layout, &inquiry->primal));
  }
  PetscCall(KwDualEstimate(&inquiry->dual, solver->space, estimation));
  return KwInquiryWeigh(solver, inquiry);
}

static PetscErrorCode Solve(KwSolver solver, KwInquiry *inquiry, bool correct)
{
  PetscCall(KwStepRestoreSystem(solver));
  return KwDualSolve(&inquiry->dual, &solver->galerkin, AIM * inquiry->dual_error, correct);
}

PetscErrorCode KwInquirySolve(KwSolver solver, const char name[], bool afterthought, KwInquiry *inquiry)
{
  const KwLoadCase *load_case = &inquiry->dual.load_case;
  KwRecord *record = &solver->record;

  PetscCall(KwInquiryReset(inquiry));
  PetscCall(KwStepEstimate(solver));
  PetscCall(KwQuantityCreate(solver->problem, &solver->requests.inputs, name, &inquiry->dual.quantity));
  inquiry->model = ChooseModel(solver, &inquiry->dual.quantity);
  for (bool again = true, correct = false; again;) {
    PetscCall(KwTimed(record, afterthought ? KW_TIME_BOUND : KW_TIME_SOLVE, Solve(solver, inquiry, correct)));
    PetscCall(KwTimed(record, afterthought ? KW_TIME_BOUND : KW_TIME_ESTIMATE, Estimate(solver, inquiry)));
    const PetscReal tolerated = 10 * AIM * inquiry->dual_error;
    correct = !load_case->corrected && inquiry->dual.indicators.matrix_rounding > tolerated;
    again = correct || (load_case->last.early && load_case->last.error > tolerated);
  }
  inquiry->solved = true;
  return KwLoadCaseDestroy(&inquiry->dual.load_case);
}

PetscErrorCode KwInquiryLookCloser(KwSolver solver, KwInquiry *inquiry)
{
  KwIndicators *usual = &inquiry->dual.indicators, finer = {0};
  KwEstimation estimation;
  bool missed = false;

  if (inquiry->dual.quantity.singularities.count) return 0;
  PetscCall(GetEstimation(solver, inquiry, &estimation, NULL));
  const PetscErrorCode status = KwEstimateFiner(KwDualSolution(&inquiry->dual, solver->space), estimation,
                                                KW_UNSEEN_ANYWHERE, usual->total, &finer, &missed);
  if (!status && missed) {
    PetscCall(KwIndicatorsDestroy(usual));
    *usual = finer;
    return KwInquiryWeigh(solver, inquiry);
  }
  PetscCall(KwIndicatorsDestroy(&finer));
  return status;
}

/* --- Concluding --- */

KwResult KwResultEmpty(const char name[])
{
  KwResult result = {.value = NAN, .lower = NAN, .upper = NAN, .place = {NAN, NAN, NAN}};

  (void)snprintf(result.name.text, sizeof result.name.text, "%s", name);
  return result;
}

PetscErrorCode KwInquiryPairTwice(KwSolver solver, const KwInquiry *inquiry, PetscReal evaluations,
                                  KwPairing pairings[2])
{
  const KwGrid *grid = &solver->space->grid;
  KwSolution solution;

  PetscCall(KwSolverGetSolution(solver, &solution));
  const PetscReal affordable = fmin(pow(evaluations / KwSolverRow(solver)[KW_CELLS], 1 / (PetscReal)grid->dim), 16);
  for (PetscInt less = 0; less < 2; less++) {
    PetscInt points[KW_MAX_DIM];
    for (PetscInt d = 0; d < KW_MAX_DIM; d++)
      points[d] = PetscMax((PetscInt)affordable, PetscMax(grid->degree[d] + 3, solver->choices.points[d] + 1)) - less;
    PetscCall(KwPair(&inquiry->dual.quantity, solution, KwDualSolution(&inquiry->dual, solver->space), points,
                     &pairings[less]));
  }
  return 0;
}

static PetscErrorCode EncloseEnergy(KwCertificate certificate, KwSolution primal, const PetscReal of_loads[],
                                    PetscReal *centre, KwBound *radius)
{
  const PetscInt count = primal.space->layout->piece_count;
  PetscReal *mirrored;

  PetscCall(KwMalloc(count, &mirrored));
  for (PetscInt i = 0; i < count; i++) mirrored[i] = 2 * of_loads[i] - primal.pieces[i];
  const PetscErrorCode status = KwEncloseEnergy(certificate, mirrored, centre, radius);
  PetscCall(PetscFree(mirrored));
  return status;
}

/* `doubt` is what the pairings' integrals add to the radius. */
static PetscErrorCode Enclose(KwSolver solver, const KwInquiry *inquiry, KwCertificate certificate,
                              const KwPairing pairings[2], PetscReal *centre, KwBound *radius, PetscReal *doubt)
{
  const KwPairing *pairing = pairings;
  KwSolution solution;

  if (inquiry->model == KW_FIRST_ORDER) {
    *radius = solver->step.bound;
    *centre = pairing->value;
    *doubt = fabs(pairings[1].value - pairing->value);
    radius->total *= 2 * sqrt(pairing->value + *doubt) + radius->total;
    return 0;
  }
  PetscCall(KwSolverGetSolution(solver, &solution));
  if (inquiry->dual.quantity.kind == KW_QUANTITY_ENERGY)
    return EncloseEnergy(certificate, solution, inquiry->dual.pieces, centre, radius);
  PetscCall(KwEncloseQuantity(certificate, KwDualSolution(&inquiry->dual, solver->space), centre, radius));
  *doubt = pairing->doubt + fabs(pairings[1].offset - pairing->offset) +
           fabs((pairings[1].scale - pairing->scale) * *centre);
  *centre = pairing->offset + pairing->scale * *centre;
  radius->total *= fabs(pairing->scale);
  return 0;
}

static const char *WhyNotProvable(const KwQuantity *quantity)
{
  if (quantity->kind == KW_QUANTITY_PROBE) return "the error bound does not reach a single point";
  return quantity->singularities.count ? "the side touches another Dirichlet side" : "the energy is infinite";
}

PetscErrorCode KwInquiryConclude(KwSolver solver, const KwInquiry *inquiry, KwCertificate certificate, KwResult *result)
{
  const KwQuantity *quantity = &inquiry->dual.quantity;
  KwBound radius = {.total = NAN};
  KwPairing pairings[2];
  PetscReal centre = NAN, doubt = 0;

  PetscCall(KwInquiryPairTwice(solver, inquiry, 1e6, pairings));
  const PetscReal value = pairings->value + 0.0, rounding = 16 * DBL_EPSILON * pairings->magnitude + pairings->noise;
  const PetscReal spread = fabs(pairings[1].value - value);
  if (KwInquiryIsProvable(inquiry))
    PetscCall(Enclose(solver, inquiry, certificate, pairings, &centre, &radius, &doubt));
  else (void)snprintf(radius.caveat, sizeof radius.caveat, "%s", WhyNotProvable(quantity));
  if (isnan(radius.total)) {
    centre = value;
    radius.total = fabs(pairings->scale) * inquiry->error;
    doubt = pairings->doubt + spread;
  } else if (radius.guaranteed && doubt > 0.1 * radius.total + 1e-9 * (pairings->magnitude + fabs(pairings->offset))) {
    radius = (KwBound){radius.total, false, "its integrals differ between two Gauss rules"};
  }
  const PetscReal reach = radius.total + doubt + rounding + 4 * DBL_EPSILON * fabs(pairings->offset);
  result->value = value;
  result->lower = fmin(centre - reach, value - spread);
  result->upper = fmax(centre + reach, value + spread);
  result->guaranteed = radius.guaranteed;
  (void)snprintf(result->remark, sizeof result->remark, "%s", radius.caveat);
  return 0;
}
