#include "problem/coordinates.h"

#include <petscviewer.h>

static PetscErrorCode ViewTerm(KwProblem problem, KwTerm term, PetscViewer viewer)
{
  for (PetscInt region = 0; region <= KwProblemLastRegion(problem, term); region++) {
    const KwDatum *datum = &problem->data[term][region];
    char where[48] = "";
    if (!datum->formula && !datum->callback) continue;
    if (region)
      (void)snprintf(where, sizeof where, " %s %" PetscInt_FMT, KwTermIsOnSides(term) ? "on side" : "in subdomain",
                     region);
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s%s: %s\n", KwTermName(term), where,
                                     datum->formula ? KwFormulaText(datum->formula) : "a callback"));
  }
  return 0;
}

PetscErrorCode KwProblemView(KwProblem problem, PetscViewer viewer)
{
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(problem->geometry->comm, &viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "Problem in %dD: -div(a grad u) + c u = f\n", (int)problem->geometry->dim));
  if (problem->coordinates != KW_CARTESIAN)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  coordinates: %s\n", KwCoordinatesName(problem->coordinates)));
  for (KwTerm term = KW_EXACT; term < (KwTerm)KW_TERMS; term++) PetscCall(ViewTerm(problem, term, viewer));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "  side %" PetscInt_FMT ": %s\n", side, KwProblemConditionName(problem, side)));
  if (problem->point_source_count)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  point sources: %" PetscInt_FMT "\n", problem->point_source_count));
  return 0;
}
