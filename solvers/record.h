/* The history as it is being written, with the timing of each step's phases. */
#ifndef KW_SOLVERS_RECORD_H
#define KW_SOLVERS_RECORD_H

#include "solvers/history.h"

typedef void (*KwAnnouncer)(PetscInt step, KwColumn phase, void *context);

typedef struct {
  KwHistory history;
  bool solved; /* the current step has been, so that it is the history's last row */
  KwRow next;  /* until then, this is its row */
  KwAnnouncer announce;
  void *announce_context;
  PetscLogDouble phase_start;
} KwRecord;

/* The current step's row. */
static inline PetscReal *KwRecordRow(KwRecord *record)
{
  return record->solved ? record->history.rows[record->history.count - 1].value : record->next.value;
}

/* The current step is solved, and enters the history. */
PetscErrorCode KwRecordCommit(KwRecord *record);

/* Make a call as a phase: it is announced, logged for -log_view, and its time is added to the current row. */
#define KwTimed(record, phase, call) (KwPhaseBegin(record, phase), KwPhaseEnd(record, phase, call))
void KwPhaseBegin(KwRecord *record, KwColumn phase);
PetscErrorCode KwPhaseEnd(KwRecord *record, KwColumn phase, PetscErrorCode status);

#endif
