/* What the pictures and the model of a run show. */
#ifndef KW_IO_REPORT_SUBJECT_H
#define KW_IO_REPORT_SUBJECT_H

#include "io/probe.h"
#include "io/report/canvas.h"

typedef struct {
  KwSolution solution;
  const KwProbes *probes, *profile;
  bool has_true_errors;
  PetscReal *errors; /* by owned cell: the H1 seminorm of the error if the run has computed it, or else the indicator */
} KwSubject;

/* Collective. Destroy it even after an error. */
PetscErrorCode KwSubjectCreate(KwSolver solver, const KwProbes *probes, const KwProbes *profile, KwSubject *subject);
PetscErrorCode KwSubjectDestroy(KwSubject *subject);

/* Markup. */
const char *KwLayerTitle(const KwSubject *subject, KwLayer layer);

/* The size of the gradient at a point of an evaluated batch. Where the geometry is singular, the next point
   towards the middle of the batch's points stands in. */
double KwGradientSize(const KwBatch *batch, PetscInt q, PetscInt lane);

#endif
