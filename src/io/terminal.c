#include "io/terminal.h"

#include "io/writing.h"
#include <unistd.h>

static const int widths[KW_SHOWN_COLUMNS] = {4, 8, 8, 6, 7, 10, 10, 10, 11, 10, 8};

KwEntry KwFormatEntry(KwColumn column, PetscReal value)
{
  const int decimals = column == KW_SECONDS ? 3 : column == KW_EFFECTIVITY ? 2 : 0;
  KwEntry entry = {"-"};

  if (isnan(value)) return entry;
  if (column == KW_ENERGY) (void)snprintf(entry.text, sizeof entry.text, "%.12g", value);
  else if ((column >= KW_ESTIMATOR && column <= KW_ERROR_L2) || (decimals && value >= 1e7))
    (void)snprintf(entry.text, sizeof entry.text, "%.3e", value);
  else (void)snprintf(entry.text, sizeof entry.text, "%.*f", decimals, value);
  return entry;
}

/* Phases are announced as they begin, so a step counts as long once it has been, or if it has much to integrate. */
static bool IsLong(const KwTerminal *terminal)
{
  KwSpace space = terminal->solver->space;
  double work = 0;

  for (PetscInt l = 0; l < space->mesh.levels; l++) work += (double)space->mesh.active[l].size;
  for (PetscInt d = 0; d < space->grid.dim; d++)
    work *= (double)((space->grid.degree[d] + 1) * (space->grid.degree[d] + 1));
  return work > 2e7 || MPI_Wtime() - terminal->step_start > 0.3;
}

void KwTerminalShow(KwTerminal *terminal, const char work[])
{
  const bool show = work && terminal->speaks && isatty(STDERR_FILENO) && IsLong(terminal);

  if (show || terminal->shows_phase) (void)fprintf(stderr, "%-32s\r", show ? work : "");
  terminal->shows_phase = show;
}

static void Announce(PetscInt step, KwColumn phase, void *context)
{
  static const char *const words[KW_COLUMNS] = {[KW_TIME_REFINE] = "refining",
                                                [KW_TIME_ASSEMBLE] = "assembling",
                                                [KW_TIME_PRECONDITION] = "preconditioning",
                                                [KW_TIME_SOLVE] = "solving",
                                                [KW_TIME_ESTIMATE] = "estimating",
                                                [KW_TIME_MARK] = "marking",
                                                [KW_TIME_ERRORS] = "measuring errors"};
  KwTerminal *terminal = context;
  char line[64];

  (void)snprintf(line, sizeof line, "%4" PetscInt_FMT " %s...", step, words[phase] ? words[phase] : "working");
  KwTerminalShow(terminal, line);
}

void KwTerminalAttach(KwTerminal *terminal, KwSolver solver)
{
  *terminal = (KwTerminal){.solver = solver, .speaks = KwIsFirstRank(solver->comm), .step_start = MPI_Wtime()};
  solver->announce = Announce;
  solver->announce_context = terminal;
}

void KwTerminalPrintStep(KwTerminal *terminal)
{
  const PetscReal *row = KwSolverRow(terminal->solver);

  if (!terminal->speaks) return;
  KwTerminalShow(terminal, NULL);
  for (int c = 0; !terminal->table_started && c < KW_SHOWN_COLUMNS; c++)
    printf("%*s%c", widths[c], kw_column_names[c], c + 1 < KW_SHOWN_COLUMNS ? ' ' : '\n');
  for (int c = 0; c < KW_SHOWN_COLUMNS; c++)
    printf("%*s%c", widths[c], KwFormatEntry((KwColumn)c, row[c]).text, c + 1 < KW_SHOWN_COLUMNS ? ' ' : '\n');
  (void)fflush(stdout);
  terminal->table_started = true;
  terminal->step_start = MPI_Wtime();
}

PetscErrorCode KwTerminalPrintSummary(const KwTerminal *terminal, KwStopReason reason)
{
  KwSolver solver = terminal->solver;
  const KwColumn column = KwHistoryRateColumn(&solver->history);
  PetscReal rate;

  PetscCall(KwHistoryFitRate(&solver->history, column, &rate));
  if (!terminal->speaks) return 0;
  printf("Stopped: %s.\nEnergy: %s\n", KwStopReasonText(reason), KwExact(KwSolverRow(solver)[KW_ENERGY]).text);
  if (isnan(rate)) printf("Rate: too few steps to fit one");
  else printf("Rate of the %s: %.3f", column == KW_ERROR_H1 ? "H1 error" : "estimator", rate);
  printf(" (optimal p/d = %.3f)\n", KwSolverOptimalRate(solver));
  (void)fflush(stdout);
  return 0;
}
