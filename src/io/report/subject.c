#include "io/report/subject.h"

#include "estimators/estimate.h"
#include "estimators/norms.h"
#include "io/entries.h"

static PetscErrorCode FindTrueErrors(KwSolver solver, KwSubject *subject)
{
  const KwChoices choices = KwSolverChoices(solver);
  const KwEstimation estimation = {.estimator = &kw_true_error, .by_cells = true, .points = choices.error_points};
  KwIndicators errors = {0};
  PetscErrorCode status = KwEstimate(subject->solution, estimation, &errors);

  if (!status) status = KwIndicatorsOnCells(subject->solution.space->layout, &errors, subject->errors);
  PetscCall(KwIndicatorsDestroy(&errors));
  return status;
}

/* A restarted run may have errors in its history, and no longer the callback that gave them. */
PetscErrorCode KwSubjectCreate(KwSolver solver, const KwProbes *probes, const KwProbes *profile, KwSubject *subject)
{
  *subject = (KwSubject){.probes = probes, .profile = profile};
  subject->has_true_errors = KwProblemFind(KwSolverProblem(solver), KW_EXACT, KW_EVERYWHERE) &&
                             isfinite(KwLastRow(KwSolverHistory(solver)).value[KW_ERROR_H1]);
  PetscCall(KwSolverGetSolution(solver, &subject->solution));
  PetscCall(KwMalloc(subject->solution.space->layout->cell_count, &subject->errors));
  return subject->has_true_errors ? FindTrueErrors(solver, subject)
                                  : KwSolverGetCellIndicators(solver, subject->errors);
}

PetscErrorCode KwSubjectDestroy(KwSubject *subject)
{
  return PetscFree(subject->errors);
}

const char *KwLayerTitle(const KwSubject *subject, KwLayer layer)
{
  static const char *const titles[KW_LAYERS] = {"Solution", "Size of the gradient", "Mesh", "Error indicators"};

  return layer == KW_LAYER_ERROR && subject->has_true_errors ? "H¹ error on each cell" : titles[layer];
}

double KwGradientSize(const KwBatch *batch, PetscInt q, PetscInt lane)
{
  const PetscInt step = q < batch->points / 2 ? 1 : -1;
  double square = 0;

  while (!KwBatchIsRegular(batch, q, lane) && q + step >= 0 && q + step < batch->points) q += step;
  for (PetscInt d = 0; d < batch->dim; d++) square += batch->gradient[d][q][lane] * batch->gradient[d][q][lane];
  return isfinite(square) ? sqrt(square) : 0;
}
