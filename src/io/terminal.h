/* What a run says on the terminal. Only the first rank prints. */
#ifndef KW_IO_TERMINAL_H
#define KW_IO_TERMINAL_H

#include "solvers/solver.h"

/* The columns of the history that people see, here and in the report. */
enum { KW_SHOWN_COLUMNS = KW_SECONDS + 1 };

typedef struct {
  char text[32];
} KwEntry;

/* A value of the history, rounded for people; "-" if it was not computed. */
KwEntry KwFormatEntry(KwColumn column, PetscReal value);

typedef struct {
  KwSolver solver;
  bool speaks, table_started;
  bool shows_phase; /* a line on stderr, which the next one overwrites */
  double step_start;
} KwTerminal;

/* From now on, a long step shows its phase if stderr is a terminal. */
void KwTerminalAttach(KwTerminal *terminal, KwSolver solver);

/* Show some other work on that line; NULL clears it. */
void KwTerminalShow(KwTerminal *terminal, const char work[]);

/* Print the current step's row of the table. */
void KwTerminalPrintStep(KwTerminal *terminal);

/* Why the run stopped, its energy, and its rate beside the optimal one. */
PetscErrorCode KwTerminalPrintSummary(const KwTerminal *terminal, KwStopReason reason);

#endif
