/* What a run says on the terminal. Only the first rank prints. */
#ifndef KW_PROGRAM_TERMINAL_H
#define KW_PROGRAM_TERMINAL_H

#include "io/entries.h"
#include "io/quantities.h"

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

/* Why the run stopped, its energy, its rate beside the optimal one, and the bound of its error. */
PetscErrorCode KwTerminalPrintSummary(const KwTerminal *terminal, KwStopReason reason);

void KwTerminalPrintQuantities(KwTerminal *terminal, const KwQuantityTable *table);

#endif
