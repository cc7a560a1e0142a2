#include "program/terminal.h"

#include "base/printing.h"
#include "io/verdict.h"
#include "io/writing.h"
#include <unistd.h>

static const int widths[KW_SHOWN_COLUMNS] = {4, 8, 8, 6, 7, 10, 10, 10, 11, 10, 8};

/* Phases are announced as they begin, so a step counts as long once it has been, or if it has much to integrate. */
static bool IsLong(const KwTerminal *terminal)
{
  KwSpace space = KwSolverSpace(terminal->solver);
  double work = 0;

  for (PetscInt l = 0; l < space->mesh.levels; l++) work += (double)space->mesh.active[l].size;
  for (PetscInt d = 0; d < space->grid.dim; d++)
    work *= (double)((space->grid.degree[d] + 1) * (space->grid.degree[d] + 1));
  return work > 2e7 || MPI_Wtime() - terminal->step_start > 0.3;
}

void KwTerminalShow(KwTerminal *terminal, const char work[])
{
  const bool show = work && terminal->speaks && !KwPrintingIsDiverted() && isatty(STDERR_FILENO) && IsLong(terminal);

  if (show || terminal->shows_phase) (void)fprintf(stderr, "%-32s\r", show ? work : "");
  terminal->shows_phase = show;
}

static void Announce(PetscInt step, KwColumn phase, void *context)
{
  KwTerminal *terminal = context;
  char line[64];

  (void)snprintf(line, sizeof line, "%4" PetscInt_FMT " %s...", step, kw_columns[phase].activity);
  KwTerminalShow(terminal, line);
}

void KwTerminalAttach(KwTerminal *terminal, KwSolver solver)
{
  *terminal = (KwTerminal){.solver = solver, .speaks = KwIsFirstRank(KwSolverComm(solver)), .step_start = MPI_Wtime()};
  KwSolverSetAnnouncer(solver, Announce, terminal);
}

/* For no row, the heading. */
static void PrintLine(const KwTerminal *terminal, const KwRow *row)
{
  for (int c = 0; c < KW_SHOWN_COLUMNS; c++)
    KwPrint("%s%*s", c ? " " : "", widths[c],
            row ? KwFormatEntry((KwColumn)c, row->value[c]).text : kw_columns[c].name);
  if (*KwSolverRequests(terminal->solver)->goal.text) KwPrint("  %s", row ? KwStateGoal(row).text : "goal");
  KwPrint("\n");
}

void KwTerminalPrintStep(KwTerminal *terminal)
{
  const KwRow row = KwLastRow(KwSolverHistory(terminal->solver));

  if (!terminal->speaks) return;
  KwTerminalShow(terminal, NULL);
  if (!terminal->table_started) PrintLine(terminal, NULL);
  PrintLine(terminal, &row);
  (void)fflush(stdout);
  terminal->table_started = true;
  terminal->step_start = MPI_Wtime();
}

PetscErrorCode KwTerminalPrintSummary(const KwTerminal *terminal, KwStopReason reason)
{
  KwSolver solver = terminal->solver;
  const KwColumn column = KwHistoryRateColumn(KwSolverHistory(solver));
  const bool has_goal = column == KW_GOAL_RADIUS;
  PetscReal rate;

  PetscCall(KwHistoryFitRate(KwSolverHistory(solver), column, &rate));
  if (!terminal->speaks) return 0;
  KwPrint("Stopped: %s.\nEnergy: %s\n", KwStopReasonText(reason),
          KwExact(KwLastRow(KwSolverHistory(solver)).value[KW_ENERGY]).text);
  if (isnan(rate)) KwPrint("Rate: too few steps to fit one");
  else
    KwPrint("Rate of the %s: %.3f",
            has_goal                ? "goal's interval"
            : column == KW_ERROR_H1 ? "H1 error"
                                    : "estimator",
            rate);
  KwPrint(" (optimal %sp/d = %.3f)\n", has_goal ? "2" : "", KwSolverBestRate(solver));
  if (KwSolverBound(solver)) KwPrint("%s\n", KwDescribeBound(solver).text);
  (void)fflush(stdout);
  return 0;
}

void KwTerminalPrintQuantities(KwTerminal *terminal, const KwQuantityTable *table)
{
  KwTerminalShow(terminal, NULL);
  if (!terminal->speaks || !table->results.count) return;
  KwPrint("Quantities:\n");
  KwQuantityTablePrint(table);
}
