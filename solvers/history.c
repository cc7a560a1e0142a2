#include "solvers/history.h"

#include <gsl/gsl_fit.h>

const KwColumnInfo kw_columns[KW_COLUMNS] = {
    [KW_STEP] = {"step", .kind = KW_HOLDS_COUNT},
    [KW_DOFS] = {"dofs", .kind = KW_HOLDS_COUNT},
    [KW_CELLS] = {"cells", .kind = KW_HOLDS_COUNT},
    [KW_LEVELS] = {"levels", .kind = KW_HOLDS_COUNT},
    [KW_MARKED] = {"marked", .kind = KW_HOLDS_COUNT},
    [KW_ESTIMATOR] = {"estimator", .kind = KW_HOLDS_ERROR},
    [KW_ERROR_H1] = {"error_h1", .kind = KW_HOLDS_ERROR},
    [KW_ERROR_L2] = {"error_l2", .kind = KW_HOLDS_ERROR},
    [KW_EFFECTIVITY] = {"effectivity", .kind = KW_HOLDS_RATIO},
    [KW_ITERATIONS] = {"iterations", .kind = KW_HOLDS_COUNT},
    [KW_SECONDS] = {"seconds", .kind = KW_HOLDS_SECONDS},
    [KW_TIME_REFINE] = {"seconds_refine", KW_HOLDS_SECONDS, "KwRefine", "refining"},
    [KW_TIME_ASSEMBLE] = {"seconds_assemble", KW_HOLDS_SECONDS, "KwAssemble", "assembling"},
    [KW_TIME_PRECONDITION] = {"seconds_precondition", KW_HOLDS_SECONDS, "KwPrecondition", "preconditioning"},
    [KW_TIME_SOLVE] = {"seconds_solve", KW_HOLDS_SECONDS, "KwSolve", "solving"},
    [KW_TIME_ESTIMATE] = {"seconds_estimate", KW_HOLDS_SECONDS, "KwEstimate", "estimating"},
    [KW_TIME_MARK] = {"seconds_mark", KW_HOLDS_SECONDS, "KwMark", "marking"},
    [KW_TIME_ERRORS] = {"seconds_errors", KW_HOLDS_SECONDS, "KwErrors", "measuring errors"},
    [KW_ENERGY] = {"energy", .kind = KW_HOLDS_VALUE},
    [KW_ERROR_ENERGY] = {"error_energy", .kind = KW_HOLDS_ERROR},
    [KW_SET_ASIDE] = {"set_aside", .kind = KW_HOLDS_ERROR},
    [KW_BOUND] = {"bound", .kind = KW_HOLDS_ERROR},
    [KW_TIME_BOUND] = {"seconds_bound", KW_HOLDS_SECONDS, "KwBound", "bounding the error"},
    [KW_GOAL] = {"goal", .kind = KW_HOLDS_VALUE},
    [KW_GOAL_LOWER] = {"goal_lower", .kind = KW_HOLDS_VALUE},
    [KW_GOAL_UPPER] = {"goal_upper", .kind = KW_HOLDS_VALUE},
    [KW_GOAL_RADIUS] = {"goal_radius", .kind = KW_HOLDS_ERROR},
    [KW_GOAL_GUARANTEED] = {"goal_guaranteed", .kind = KW_HOLDS_VALUE}};

KwRow KwRowEmpty(void)
{
  KwRow row;

  for (int c = 0; c < KW_COLUMNS; c++) row.value[c] = kw_columns[c].kind <= KW_HOLDS_SECONDS ? 0 : NAN;
  return row;
}

PetscErrorCode KwHistoryAppend(KwHistory *history, KwRow row)
{
  PetscCall(KwRealloc(history->count + 1, &history->rows));
  row.value[KW_STEP] = (PetscReal)history->count;
  history->rows[history->count++] = row;
  return 0;
}

PetscErrorCode KwColumnFind(const char name[], KwColumn *column)
{
  for (*column = KW_STEP; *column < KW_COLUMNS; ++*column)
    if (!strcmp(name, kw_columns[*column].name)) return 0;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the history has no column \"%s\"", name);
}

PetscErrorCode KwHistoryFitRate(const KwHistory *history, KwColumn column, PetscReal *rate)
{
  PetscReal *x, *y, intercept, slope, covariance[3], squares;
  PetscInt last = 0;
  size_t n = 0;

  while (last < history->count - 1 && !(history->rows[last].value[KW_SET_ASIDE] > 0)) last++;
  PetscCall(PetscMalloc2(history->count, &x, history->count, &y));
  for (PetscInt step = PetscMin(last, history->count - 1); step >= 0; step--) {
    const PetscReal *value = history->rows[step].value;
    if (!(value[column] > 0)) continue;
    if (n > 1 && x[n - 1] < x[0] && log(10 * value[KW_DOFS]) < x[0]) break;
    x[n] = log(value[KW_DOFS]);
    y[n++] = log(value[column]);
  }
  *rate = NAN;
  if (n > 1 && x[n - 1] < x[0] &&
      !gsl_fit_linear(x, 1, y, 1, n, &intercept, &slope, covariance, covariance + 1, covariance + 2, &squares))
    *rate = -slope;
  PetscCall(PetscFree2(x, y));
  return 0;
}

KwColumn KwHistoryRateColumn(const KwHistory *history)
{
  PetscInt known = 0;

  if (history->count && !isnan(history->rows[history->count - 1].value[KW_GOAL])) return KW_GOAL_RADIUS;
  for (PetscInt step = 0; step < history->count; step++) known += history->rows[step].value[KW_ERROR_H1] > 0;
  return known > 1 ? KW_ERROR_H1 : KW_ESTIMATOR;
}
