/* The record of a run: a row for each step. */
#ifndef KW_SOLVERS_HISTORY_H
#define KW_SOLVERS_HISTORY_H

#include "base/memory.h"

/* In the order of history.csv, where new columns go last. */
typedef enum {
  KW_STEP,
  KW_DOFS,
  KW_CELLS,
  KW_LEVELS,
  KW_MARKED,
  KW_ESTIMATOR,
  KW_ERROR_H1,
  KW_ERROR_L2,
  KW_EFFECTIVITY,
  KW_ITERATIONS,
  KW_SECONDS, /* the sum of the phases from REFINE, which made this step's space, to MARK */
  KW_TIME_REFINE,
  KW_TIME_ASSEMBLE,
  KW_TIME_PRECONDITION,
  KW_TIME_SOLVE,
  KW_TIME_ESTIMATE,
  KW_TIME_MARK,
  KW_TIME_ERRORS,
  KW_ENERGY,
  KW_ERROR_ENERGY,
  KW_SET_ASIDE, /* the part of the estimator at places that are too deep to refine */
  KW_BOUND,
  KW_TIME_BOUND,
  KW_GOAL,
  KW_GOAL_LOWER,
  KW_GOAL_UPPER,
  KW_GOAL_RADIUS, /* how far those two reach from the first */
  KW_GOAL_GUARANTEED,
  KW_COLUMNS
} KwColumn;

static inline bool KwIsGoalColumn(int column)
{
  return column >= KW_GOAL && column <= KW_GOAL_GUARANTEED;
}

/* Counts and times start at 0; all else is NaN until it is computed. */
typedef enum { KW_HOLDS_COUNT, KW_HOLDS_SECONDS, KW_HOLDS_ERROR, KW_HOLDS_RATIO, KW_HOLDS_VALUE } KwColumnKind;

typedef struct {
  const char *name;
  KwColumnKind kind;
  const char *event, *activity; /* for a phase: its names in -log_view and on the terminal */
} KwColumnInfo;

extern const KwColumnInfo kw_columns[KW_COLUMNS];

/* A value that was not computed is NaN. */
typedef struct {
  PetscReal value[KW_COLUMNS];
} KwRow;

typedef struct {
  PetscInt count;
  KwRow *rows;
} KwHistory;

/* A row with nothing computed and no time spent. */
KwRow KwRowEmpty(void);
PetscErrorCode KwHistoryAppend(KwHistory *history, KwRow row);
PetscErrorCode KwColumnFind(const char name[], KwColumn *column);

/* The s in column ~ dofs^-s, by least squares over the last decade of dofs, or the last two values; else NaN.
   The steps after one that has set a place aside do not count, since its error no longer falls. */
PetscErrorCode KwHistoryFitRate(const KwHistory *history, KwColumn column, PetscReal *rate);

/* The column whose rate stands for the run: the goal's radius, or the H1 error where two steps have it, else the
 * estimator. */
KwColumn KwHistoryRateColumn(const KwHistory *history);

#endif
