#include "solving.h"

#include "program/configure.h"
#include <unistd.h>

KwSolver Prepare(MPI_Comm comm, const char format[], ...)
{
  static KwSettings settings;
  const char *words[64] = {"test"};
  char line[2048], *rest = NULL;
  KwGeometry geometry;
  KwSolver solver;
  va_list arguments;
  int count = 1;

  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) words[count++] = word;
  if (settings) assert_ok(KwSettingsWithdraw(settings));
  KwSettingsDestroy(&settings);
  assert_int_equal(chdir(EXAMPLE("")), 0);
  settings = KwSettingsRead(count, words, (const char *const[]){EXAMPLE(""), NULL});
  assert_ok(KwSettingsCheck(settings, comm));
  assert_ok(KwSettingsInsert(settings));
  assert_ok(KwConfigureGeometry(settings, comm, &geometry));
  assert_ok(KwSettingsResolveNames(settings, geometry));
  assert_ok(KwConfigureSolver(settings, geometry, &solver));
  assert_ok(KwGeometryDestroy(&geometry));
  assert_ok(KwConfigureFirstMesh(settings, solver));
  return solver;
}

KwSolver Finish(KwSolver solver)
{
  assert_ok(KwSolverRun(solver, NULL));
  return solver;
}

PetscReal At(KwSolver solver, PetscInt step, const char column[])
{
  PetscReal value;

  assert_ok(KwSolverGetHistory(solver, step, column, &value));
  return value;
}

PetscReal Last(KwSolver solver, const char column[])
{
  return At(solver, -1, column);
}

PetscReal Largest(KwSolver solver, const char column[])
{
  PetscReal largest = 0;

  for (PetscInt step = 0; step < KwSolverHistory(solver)->count; step++)
    largest = fmax(largest, At(solver, step, column));
  return largest;
}

PetscReal Rate(KwSolver solver)
{
  PetscReal rate;

  assert_ok(KwSolverGetRate(solver, "error_h1", &rate));
  return rate;
}

void Drop(KwSolver solver)
{
  assert_ok(KwSolverDestroy(&solver));
}

void AssertSameHistory(KwSolver a, KwSolver b, PetscReal tolerance)
{
  const char *const counts[] = {"dofs", "cells", "levels", "marked"}, *const reals[] = {"estimator", "error_h1",
                                                                                        "energy"};

  assert_int_equal(KwSolverHistory(a)->count, KwSolverHistory(b)->count);
  for (PetscInt step = 0; step < KwSolverHistory(a)->count; step++) {
    for (PetscInt i = 0; i < COUNT(counts); i++) assert_near(At(a, step, counts[i]), At(b, step, counts[i]), 0);
    for (PetscInt i = 0; i < COUNT(reals); i++)
      assert_near(At(a, step, reals[i]) / At(b, step, reals[i]), 1, tolerance);
  }
}

void AssertWarning(KwSolver solver, const char words[])
{
  const char *text = "";

  for (PetscInt i = 0; text; i++) {
    assert_ok(KwSolverGetWarning(solver, i, &text));
    if (text && !words) fail_msg("a false warning: %s", text);
    if (text && words && strstr(text, words)) return;
  }
  if (words) fail_msg("no warning has \"%s\"", words);
}
