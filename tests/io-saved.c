/* solution.h5 through the library: old files, callbacks, and damage. */
#include "support/testing.h"

#include "io/hdf5/saved.h"
#include <gsl/gsl_rng.h>
#include <knotwork/file.h>

#define FIRST_VERSION DATA("solution/version-1-absorbing.h5")

static PetscReal Last(KwSolver solver, const char column[])
{
  PetscReal value;

  assert_ok(KwSolverGetHistory(solver, -1, column, &value));
  return value;
}

/* These files are never made anew. The figures are the probes of the runs that wrote them. */
TEST(files_of_each_format_give_their_solution_and_go_on)
{
  static const struct {
    const char *path;
    PetscReal dofs, point[2], u, slope;
  } files[] = {{FIRST_VERSION, 362, {-0.01, 0.02}, 0.07689933186538003, -1.386268805116384},
               {DATA("solution/version-1-tspline.h5"), 100, {1.1, 0.9}, 1.8226099707983776, -1.8180949724487214},
               {DATA("solution/version-1-lr.h5"), 198, {1.1, 0.9}, 1.8224971976191942, -1.8347442685300865},
               {DATA("solution/version-2-absorbing.h5"), 190, {-0.31, 0.2}, 0.05567594170171267, -0.22726705818944562}};

  for (PetscInt i = 0; i < COUNT(files); i++) {
    PetscReal u, gradient[2];
    KwSolver solver;
    assert_ok(KwSolverLoad(PETSC_COMM_WORLD, files[i].path, &solver));
    assert_near(Last(solver, "dofs"), files[i].dofs, 0);
    assert_ok(KwSolverEvaluate(solver, 1, files[i].point, &u, gradient));
    assert_near(u, files[i].u, 1e-13);
    assert_near(gradient[0], files[i].slope, 1e-11);
    const PetscReal estimate = Last(solver, "estimator");
    assert_ok(KwSolverSetLimit(solver, KW_STOP_STEPS, Last(solver, "step") + 2));
    assert_ok(KwSolverRun(solver, NULL));
    assert_between(Last(solver, "estimator"), 0, 0.9 * estimate);
    assert_ok(KwSolverDestroy(&solver));
  }
}

static PetscErrorCode Ramp(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < n; i++) out[KW_OUT_VALUE][i] = 6 * in[KW_IN_POINT][i];
  return 0;
}

/* u = 3x - x^3 has u(0) = 0 and u'(1) = 0. */
TEST(a_callback_must_be_set_again)
{
  const PetscReal x = 0.3;
  KwGeometry geometry;
  KwProblem problem;
  KwSolver solver;
  KwSpace space;
  PetscReal u;

  assert_ok(KwGeometryCreateBox(PETSC_COMM_WORLD, 1, NULL, &geometry));
  assert_ok(KwSpaceCreate(geometry, &space));
  assert_ok(KwProblemCreate(geometry, &problem));
  assert_ok(KwProblemSetCallback(problem, KW_SOURCE, 1, Ramp, NULL));
  assert_ok(KwProblemSetCondition(problem, 2, KW_NEUMANN));
  assert_ok(KwSolverCreate(space, problem, &solver));
  assert_ok(KwSolverSolve(solver));
  assert_int_equal(KwSolverSave(solver, ScratchPath("absent/ramp.h5")), PETSC_ERR_FILE_WRITE);
  assert_contains(KwLastError(), "No such file or directory");
  assert_ok(KwSolverSave(solver, ScratchPath("ramp.h5")));
  assert_ok(KwSolverDestroy(&solver) || KwProblemDestroy(&problem) || KwSpaceDestroy(&space) ||
            KwGeometryDestroy(&geometry));

  assert_ok(KwSolverLoad(PETSC_COMM_WORLD, ScratchPath("ramp.h5"), &solver));
  assert_ok(KwSolverEvaluate(solver, 1, &x, &u, NULL));
  assert_near(u, 3 * x - x * x * x, 1e-12);
  assert_refused(KwSolverRun(solver, NULL), "-problem_source was a callback");
  assert_ok(KwSolverGetProblem(solver, &problem));
  assert_ok(KwProblemSetCallback(problem, KW_SOURCE, 1, Ramp, NULL));
  assert_ok(KwSolverRun(solver, NULL));
  assert_near(Last(solver, "step"), 1, 0);
  assert_ok(KwProblemSetFormula(problem, KW_SOURCE, 1, "1"));
  assert_int_equal(KwSolverSave(solver, ScratchPath("stale.h5")), PETSC_ERR_ARG_WRONGSTATE);
  assert_near(Last(solver, "estimator"), 0, 1e-10);
  assert_ok(KwSolverDestroy(&solver));
}

TEST(columns_younger_than_a_file_are_not_computed)
{
  KwSaved saved;

  assert_ok(KwSavedRead(PETSC_COMM_WORLD, FIRST_VERSION, &saved));
  for (int c = 0; c < KW_COLUMNS; c++) assert_int_equal(isnan(saved.history.rows[0].value[c]) != 0, c > KW_ENERGY);
  assert_ok(KwSavedDestroy(&saved));
}

static size_t ReadOriginal(unsigned char bytes[], size_t room)
{
  FILE *file = fopen(FIRST_VERSION, "rb");
  const size_t size = fread(bytes, 1, room, file);

  assert_true(!fclose(file) && size < room);
  return size;
}

/* A flipped bit either lies in padding, or gets the file refused. */
TEST(damaged_files_are_refused_and_never_misread)
{
  static unsigned char bytes[1 << 16];
  const size_t size = ReadOriginal(bytes, sizeof bytes);
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  KwSaved original, saved;
  int refused = 0;

  assert_ok(KwSavedRead(PETSC_COMM_WORLD, FIRST_VERSION, &original));
  for (int trial = 0; trial < 300; trial++) {
    const size_t at = gsl_rng_uniform_int(random, trial % 2 ? size : 6000);
    const unsigned char bit = (unsigned char)(1 << gsl_rng_uniform_int(random, 8));
    bytes[at] ^= bit;
    const PetscErrorCode status = KwSavedRead(PETSC_COMM_WORLD, ScratchFile("flipped.h5", bytes, size), &saved);
    bytes[at] ^= bit;
    refused += status != 0;
    if (status) assert_refused(status, "flipped.h5");
    else {
      assert_string_equal(saved.options, original.options);
      assert_memory_equal(saved.coefficients.values, original.coefficients.values, 8 * original.coefficients.rows);
      assert_memory_equal(saved.history.rows, original.history.rows, (size_t)original.history.count * sizeof(KwRow));
    }
    assert_ok(KwSavedDestroy(&saved));
  }
  assert_between(refused, 200, 300);
  for (size_t length = 0; length < size; length += 997) {
    assert_refused(KwSavedRead(PETSC_COMM_WORLD, ScratchFile("cut.h5", bytes, length), &saved),
                   length ? "cut off" : "not an HDF5 file");
    assert_ok(KwSavedDestroy(&saved));
  }
  assert_ok(KwSavedDestroy(&original));
  gsl_rng_free(random);
}

static hid_t OpenCopy(void)
{
  static unsigned char bytes[1 << 16];
  const size_t size = ReadOriginal(bytes, sizeof bytes);

  return H5Fopen(ScratchFile("edited.h5", bytes, size), H5F_ACC_RDWR, H5P_DEFAULT);
}

static PetscErrorCode Load(hid_t edited)
{
  KwSolver solver;

  assert_true(H5Fclose(edited) >= 0);
  PetscCall(KwSolverLoad(PETSC_COMM_WORLD, ScratchPath("edited.h5"), &solver));
  return KwSolverDestroy(&solver);
}

static hid_t WithEntry(const char name[], int entry, double value)
{
  static double values[4096];
  const hid_t file = OpenCopy(), dataset = H5Dopen2(file, name, H5P_DEFAULT);

  assert_true(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
  values[entry] = value;
  assert_true(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
              H5Dclose(dataset) >= 0);
  return file;
}

TEST(foreign_newer_and_inconsistent_files_are_refused)
{
  assert_refused(Load(H5Fcreate(ScratchPath("edited.h5"), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)),
                 "not a Knotwork solution");
  hid_t file = OpenCopy();
  const hid_t version = H5Aopen(file, "format_version", H5P_DEFAULT);
  assert_true(H5Awrite(version, H5T_NATIVE_INT, &(int){KW_FORMAT_VERSION + 1}) >= 0 && H5Aclose(version) >= 0);
  assert_refused(Load(file), "needs a newer Knotwork");
  assert_true(H5Ldelete(file = OpenCopy(), "/geometry", H5P_DEFAULT) >= 0);
  assert_refused(Load(file), "/geometry is missing");
  assert_refused(Load(WithEntry("/space/refined_cells", 0, 1e12)), "there is no cell");
  assert_refused(Load(WithEntry("/space/refined_cells", 0, 20)), "is not part of a refined one");
  assert_refused(Load(WithEntry("/space/active", 2, 77)), "not the basis");
  assert_refused(Load(WithEntry("/space/degree", 0, 3)), "does not fit");
  assert_refused(Load(WithEntry("/solution/coefficients", 5, NAN)), "not finite");
  assert_refused(Load(WithEntry("/history/dofs", 4, 363)), "history does not end");

  file = OpenCopy();
  assert_true(H5Ocopy(file, "/history/energy", file, "/history/invented_later", H5P_DEFAULT, H5P_DEFAULT) >= 0);
  assert_ok(Load(file));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(files_of_each_format_give_their_solution_and_go_on),
      cmocka_unit_test(a_callback_must_be_set_again),
      cmocka_unit_test(columns_younger_than_a_file_are_not_computed),
      cmocka_unit_test(damaged_files_are_refused_and_never_misread),
      cmocka_unit_test(foreign_newer_and_inconsistent_files_are_refused),

  };
  return RUN_TESTS(tests);
}
