#include "io/terminal.h"

static const struct {
  KwColumn column;
  int width, digits;
  bool scientific;
} table[] = {{KW_STEP, 4, 0, false},        {KW_DOFS, 9, 0, false},     {KW_CELLS, 9, 0, false},
             {KW_LEVELS, 7, 0, false},      {KW_MARKED, 8, 0, false},   {KW_ESTIMATOR, 11, 3, true},
             {KW_ERROR_H1, 11, 3, true},    {KW_ERROR_L2, 11, 3, true}, {KW_EFFECTIVITY, 12, 2, false},
             {KW_ITERATIONS, 11, 0, false}, {KW_SECONDS, 9, 3, false}};

static bool Speaks(KwSolver solver)
{
  PetscMPIInt rank;

  return !MPI_Comm_rank(solver->comm, &rank) && rank == 0;
}

PetscErrorCode KwPrintStep(KwSolver solver, KwStopReason reason, void *started)
{
  const size_t columns = sizeof table / sizeof *table;

  (void)reason;
  if (!Speaks(solver)) return 0;
  for (size_t c = 0; !*(bool *)started && c < columns; c++)
    printf("%*s%s", table[c].width, kw_column_names[table[c].column], c + 1 < columns ? "" : "\n");
  *(bool *)started = true;
  for (size_t c = 0; c < columns; c++) {
    const PetscReal value = KwSolverRow(solver)[table[c].column];
    const int space = c > 0, width = table[c].width - space;
    if (isnan(value)) printf("%*s", table[c].width, "-");
    else printf(table[c].scientific ? "%*s%*.*e" : "%*s%*.*f", space, "", width, table[c].digits, value);
  }
  printf("\n");
  (void)fflush(stdout);
  return 0;
}

PetscErrorCode KwPrintSummary(KwSolver solver, KwStopReason reason)
{
  const KwColumn column = KwHistoryRateColumn(&solver->history);
  PetscReal rate;

  PetscCall(KwHistoryFitRate(&solver->history, column, &rate));
  if (!Speaks(solver)) return 0;
  printf("Stopped: %s.\nEnergy: %.12g\n", KwStopReasonText(reason), KwSolverRow(solver)[KW_ENERGY]);
  if (isnan(rate)) printf("Rate: too few steps to fit one");
  else printf("Rate of the %s: %.3f", column == KW_ERROR_H1 ? "H1 error" : "estimator", rate);
  printf(" (optimal p/d = %.3f)\n", KwSolverOptimalRate(solver));
  (void)fflush(stdout);
  return 0;
}
