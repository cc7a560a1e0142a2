#include "solvers/record.h"

PetscErrorCode KwRecordCommit(KwRecord *record)
{
  PetscCall(KwHistoryAppend(&record->history, record->next));
  record->next = KwRowEmpty();
  record->solved = true;
  return 0;
}

static PetscErrorCode Log(KwColumn phase, bool begin)
{
  PetscLogEvent event;

  PetscCall(PetscLogEventRegister(kw_columns[phase].event, PETSC_OBJECT_CLASSID, &event)); /* finds it if it exists */
  if (begin) PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));
  else PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));
  return 0;
}

void KwPhaseBegin(KwRecord *record, KwColumn phase)
{
  if (record->announce) record->announce(record->history.count - record->solved, phase, record->announce_context);
  record->phase_start = MPI_Wtime();
  (void)Log(phase, true); /* a failure shows again at the end */
}

PetscErrorCode KwPhaseEnd(KwRecord *record, KwColumn phase, PetscErrorCode status)
{
  const PetscReal seconds = MPI_Wtime() - record->phase_start;

  PetscCall(Log(phase, false));
  KwRecordRow(record)[phase] += seconds;
  if (phase <= KW_TIME_MARK) KwRecordRow(record)[KW_SECONDS] += seconds;
  return status;
}
