/* The library's way to save and load. A file describes its solver by options, as one that the program writes does. */
#include "program/describe.h"
#include "program/restart.h"
#include <knotwork/file.h>

PetscErrorCode KwSolverSave(KwSolver solver, const char path[])
{
  KwSettings settings;
  PetscErrorCode status = KwDescribeSolver(solver, &settings);
  char *options = NULL;

  if (!status) status = KwOptionsToSave(settings, solver, &options);
  if (!status) status = KwSavedWrite(solver, options, path);
  KwSettingsDestroy(&settings);
  PetscCall(PetscFree(options));
  return status;
}

PetscErrorCode KwSolverLoad(MPI_Comm comm, const char path[], KwSolver *solver)
{
  KwSettings settings = KwSettingsCreate();
  KwGeometry geometry = NULL;
  KwRestart restart;

  *solver = NULL;
  PetscErrorCode status = KwRestartOpen(comm, path, settings, &restart, &geometry);
  if (!status) status = KwRestartLoad(&restart, settings, geometry, solver);
  if (!status) status = KwRestartWarnOfUnknown(&restart, comm);
  if (status) PetscCall(KwSolverDestroy(solver));
  PetscCall(KwRestartDestroy(&restart));
  PetscCall(KwGeometryDestroy(&geometry));
  KwSettingsDestroy(&settings);
  return status;
}
