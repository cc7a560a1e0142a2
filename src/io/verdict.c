#include "io/verdict.h"

#include "io/entries.h"

static PetscReal RoundUp(PetscReal value, int digits)
{
  const PetscReal unit = pow(10, floor(log10(value)) + 1 - digits);

  return unit > 0 ? ceil(value / unit) * unit : value;
}

/* "3.1e-05, or 0.0023% of the solution's norm" */
static KwVerdict StateError(PetscReal error, PetscReal energy)
{
  const PetscReal percent = RoundUp(100 * error / sqrt(energy), 2);
  const int decimals = percent > 0 && percent < 10 ? 1 - (int)floor(log10(percent) + 1e-9) : 0;
  KwVerdict size;

  if (percent < 1e6 && decimals < 20)
    (void)snprintf(size.text, sizeof size.text, "%.2e, or %.*f%% of the solution's norm", RoundUp(error, 3), decimals,
                   percent);
  else (void)snprintf(size.text, sizeof size.text, "%.2e", RoundUp(error, 3));
  return size;
}

KwVerdict KwDescribeBound(KwSolver solver)
{
  const KwBound *bound = KwSolverBound(solver);
  const KwRow row = KwLastRow(KwSolverHistory(solver));
  const bool exists = !isnan(bound->total);
  const KwVerdict size =
      StateError(row.value[exists ? KW_BOUND : KW_ESTIMATOR], KwSolverIsConstant(solver) ? 0 : row.value[KW_ENERGY]);
  KwVerdict verdict;

  if (bound->guaranteed)
    (void)snprintf(verdict.text, sizeof verdict.text, "The energy error is at most %.99s (guaranteed).", size.text);
  else if (exists)
    (void)snprintf(verdict.text, sizeof verdict.text, "The energy error should be at most %.99s (not guaranteed: %s).",
                   size.text, bound->caveat);
  else if (KwSolverChoices(solver).relative_tolerance > 0 && !*KwSolverRequests(solver)->goal.text)
    (void)snprintf(verdict.text, sizeof verdict.text,
                   "There is no error bound: %s. The estimator stands in for it, with %.99s.", bound->caveat,
                   size.text);
  else (void)snprintf(verdict.text, sizeof verdict.text, "There is no error bound: %s.", bound->caveat);
  return verdict;
}
