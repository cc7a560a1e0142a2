#include "space/space.h"

#include <petscviewer.h>

static PetscErrorCode ViewByDirection(const char name[], PetscInt dim, const PetscInt values[], PetscViewer viewer)
{
  char text[96] = "";

  for (int d = 0, length = 0; d < dim; d++)
    length += snprintf(text + length, sizeof text - (size_t)length, "%s%" PetscInt_FMT, d ? "," : "", values[d]);
  return PetscViewerASCIIPrintf(viewer, "  %s: %s\n", name, text);
}

PetscErrorCode KwSpaceView(KwSpace space, PetscViewer viewer)
{
  const KwGrid *grid = &space->grid;
  PetscInt functions, cells, levels;

  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(space->comm, &viewer));
  PetscCall(KwSpaceGetSize(space, &functions, &cells, &levels));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "Space of type %s: %" PetscInt_FMT " functions, %" PetscInt_FMT " cells, %" PetscInt_FMT " level%s\n",
      space->ops->name, functions, cells, levels, levels == 1 ? "" : "s"));
  PetscCall(ViewByDirection("degree", grid->dim, grid->degree, viewer));
  PetscCall(ViewByDirection("regularity", grid->dim, grid->regularity, viewer));
  PetscCall(ViewByDirection("cells", grid->dim, grid->cells, viewer));
  if (grid->geometry->uncut) PetscCall(ViewByDirection("further knots", 1, &grid->geometry->cuts.count, viewer));
  PetscCall(ViewByDirection("split", grid->dim, grid->split, viewer));
  if (space->gap == KW_GAP_NONE) return PetscViewerASCIIPrintf(viewer, "  gap: none\n");
  return ViewByDirection("gap", 1, &space->gap, viewer);
}
