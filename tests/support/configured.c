#include "configured.h"

#include "program/configure.h"

KwSolver SolveConfigured(const char *const arguments[], int count)
{
  KwSettings settings = KwSettingsRead(count, arguments, NULL);
  KwGeometry geometry;
  KwSolver solver;

  assert_ok(KwSettingsCheck(settings, PETSC_COMM_WORLD));
  assert_ok(KwConfigureGeometry(settings, PETSC_COMM_WORLD, &geometry));
  assert_ok(KwConfigureSolver(settings, geometry, &solver));
  assert_ok(KwConfigureFirstMesh(settings, solver));
  assert_ok(KwSolverRun(solver, NULL));
  assert_ok(KwGeometryDestroy(&geometry));
  KwSettingsDestroy(&settings);
  return solver;
}
