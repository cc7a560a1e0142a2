/* What all ranks write, held against what one writes and against exact values. */
#include "support/configured.h"

#include "io/hdf5/field.h"
#include "io/hdf5/store.h"
#include "io/writing.h"
#include <knotwork/file.h>

/* Each rank has a scratch folder of its own; this path is in the first rank's. */
static KwPath Shared(const char name[])
{
  KwPath path = KwPathJoin(ScratchPath(""), name);

  assert_ok(MPI_Bcast(&path, sizeof path, MPI_BYTE, 0, PETSC_COMM_WORLD));
  return path;
}

/* The same solution, on each rank by itself. */
static KwSolver Alone(KwSolver solver)
{
  const KwPath path = Shared("solution.h5");
  KwSolver copy;

  assert_ok(KwSolverSave(solver, path.text));
  assert_ok(KwSolverLoad(PETSC_COMM_SELF, path.text, &copy));
  assert_ok(KwSolverEstimate(copy, NULL));
  return copy;
}

static KwTable ReadField(const char folder[], const char name[])
{
  KwStore store;
  KwTable table;

  assert_ok(KwStoreOpen(KwPathJoin(folder, "field.h5").text, &store));
  const bool integers = strstr("cells level patch", name);
  assert_ok(KwStoreGet(&store, name, integers ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE, &table));
  KwStoreClose(&store);
  for (size_t i = 0; integers && i < table.rows * PetscMax(table.columns, 1); i++)
    memcpy((double *)table.values + i, &(double){(double)((PetscInt64 *)table.values)[i]}, sizeof(double));
  return table;
}

TEST(every_space_is_saved_by_many_ranks_and_gives_one_the_same_field)
{
  const char *const types[] = {"absorbing", "hierarchical", "truncated", "tspline", "lr"};
  const char *const names[] = {"points", "cells", "u", "gradient", "error", "level", "patch", "indicator"};
  const KwPath many = Shared("many"), one = KwPathJoin(ScratchPath(""), "one");

  assert_ok(KwAgree(PETSC_COMM_WORLD, KwIsFirstRank(PETSC_COMM_WORLD) ? KwFolderCreate(many.text) : 0) ||
            KwFolderCreate(one.text));
  for (PetscInt t = 0; t < COUNT(types); t++) {
    const char *geometry = t < 3 ? EXAMPLE("geometry/lshape.txt") : EXAMPLE("geometry/ring.txt");
    KwSolver solver = SOLVE("-geometry", geometry, "-space_type", types[t], "-problem_exact",
                            "1 / (0.1 + (x - 0.7)^2 + (y - 0.8)^2)", "-mark_theta", "0.7", "-adapt_max_steps", "3");
    KwSolver copy = Alone(solver);
    assert_ok(KwFieldWrite(solver, 3, many.text));
    assert_ok(KwFieldWrite(copy, 3, one.text));
    for (PetscInt n = 0; n < COUNT(names); n++) {
      KwTable a = ReadField(many.text, names[n]), b = ReadField(one.text, names[n]);
      assert_true(a.rows == b.rows && a.columns == b.columns);
      for (size_t i = 0; i < a.rows * PetscMax(a.columns, 1); i++)
        assert_near(((double *)a.values)[i], ((double *)b.values)[i], 1e-10);
      assert_ok(PetscFree(a.values) || PetscFree(b.values));
    }
    assert_ok(KwSolverDestroy(&copy) || KwSolverDestroy(&solver));
  }
}

/* The signed measure of a part that is a parallelepiped, in VTK's order of corners. */
static double Measure(int dim, const double corners[], const double points[])
{
  const int along[] = {1, 3, 4};
  double e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

  for (int d = 0; d < dim; d++)
    for (int i = 0; i < 3; i++)
      e[d][i] = points[3 * (size_t)corners[along[d]] + i] - points[3 * (size_t)corners[0] + i];
  return e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) - e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
         e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
}

TEST(the_field_tiles_the_domain_and_holds_the_solution)
{
  static const char mirrored[] =
      "# nurbs mesh v.2.1\n2 2 1 0 0\nPATCH 1\n1 1\n2 2\n0 0 1 1\n0 0 1 1\n3 0 3 0\n0 0 1 1\n1 1 1 1\n";
  (void)ScratchFile("mirrored.txt", mirrored, strlen(mirrored));
  const KwPath folder = Shared("."), file = Shared("mirrored.txt");
  const char *const domains[][2] = {
      {"-geometry_box", "-1,2"}, {"-geometry", file.text}, {"-geometry", EXAMPLE("geometry/thick-l.txt")}};

  for (int dim = 1; dim <= 3; dim++) {
    KwSolver solver = SOLVE(domains[dim - 1][0], domains[dim - 1][1], "-problem_exact", "x^2", "-space_degree", "2",
                            "-space_cells", "2");
    assert_ok(KwFieldWrite(solver, 1 + dim, folder.text));
    KwTable points = ReadField(folder.text, "points"), cells = ReadField(folder.text, "cells");
    KwTable u = ReadField(folder.text, "u"), gradient = ReadField(folder.text, "gradient");
    double measure = 0;
    for (size_t c = 0; c < cells.rows; c++)
      measure += Measure(dim, (double *)cells.values + c * cells.columns, points.values);
    assert_near(measure, 3, 1e-12);
    for (size_t q = 0; q < points.rows; q++) {
      const double x = ((double *)points.values)[3 * q];
      assert_near(((double *)u.values)[q], x * x, 1e-9);
      assert_near(((double *)gradient.values)[3 * q], 2 * x, 1e-8);
    }
    assert_ok(PetscFree(points.values) || PetscFree(cells.values) || PetscFree(u.values) || PetscFree(gradient.values));
    assert_ok(KwSolverDestroy(&solver));
  }
}

/* Each corner of a part has the gradient from within that part. */
TEST(cells_share_points_only_where_the_gradient_is_continuous)
{
  const KwPath folder = Shared(".");
  const struct {
    const char *degree, *regularity;
    size_t points; /* of three patches with 4 by 4 cells */
  } spaces[] = {{"2", "1", 3 * 9 * 9}, {"2", "0", 3 * 12 * 12}, {"1", "0", 3 * 12 * 12}};

  for (PetscInt s = 0; s < COUNT(spaces); s++) {
    KwSolver solver = SOLVE("-geometry", (EXAMPLE("geometry/lshape.txt")), "-problem_dirichlet", "abs(x)",
                            "-space_degree", spaces[s].degree, "-space_regularity", spaces[s].regularity,
                            "-space_cells", "4", "-adapt_max_steps", "0");
    assert_ok(KwFieldWrite(solver, 3, folder.text));
    KwTable points = ReadField(folder.text, "points"), cells = ReadField(folder.text, "cells");
    KwTable gradient = ReadField(folder.text, "gradient");
    const double *x = points.values, *slopes = gradient.values, *corners = cells.values;
    assert_int_equal(points.rows, spaces[s].points);
    for (size_t c = 0; c < 4 * cells.rows; c++) {
      const size_t own = (size_t)corners[c], opposite = (size_t)corners[c ^ 2];
      PetscReal inside[2], expected[2];
      for (int d = 0; d < 2; d++) inside[d] = x[3 * own + d] + 1e-7 * (x[3 * opposite + d] - x[3 * own + d]);
      assert_ok(KwSolverEvaluate(solver, 1, inside, NULL, expected));
      for (int d = 0; d < 2; d++) assert_near(slopes[3 * own + d], expected[d], 1e-5);
      assert_true(x[3 * own + 2] == 0 && slopes[3 * own + 2] == 0);
    }
    assert_ok(PetscFree(points.values) || PetscFree(cells.values) || PetscFree(gradient.values));
    assert_ok(KwSolverDestroy(&solver));
  }
}

/* The error of the linear interpolant of x^2 is -h^2 / 4 in the middle of a cell. */
TEST(the_field_keeps_small_cells_small_variations_and_extreme_units)
{
  const KwPath folder = Shared(".");
  const struct {
    const char *exact;
    double offset, unit;
  } cases[] = {{"1e6 + (x - 1e6)^2", 1e6, 1}, {"1e-60 * (x - 1e6)^2", 0, 1e-60}, {"1e60 * (x - 1e6)^2", 0, 1e60}};

  for (PetscInt c = 0; c < COUNT(cases); c++) {
    KwSolver solver = SOLVE("-geometry_box", "1000000,1000001", "-problem_exact", cases[c].exact, "-space_degree", "1",
                            "-space_cells", "32", "-adapt_max_steps", "0");
    assert_ok(KwFieldWrite(solver, 3, folder.text));
    KwTable points = ReadField(folder.text, "points"), u = ReadField(folder.text, "u");
    KwTable error = ReadField(folder.text, "error");
    for (size_t q = 0; q < points.rows; q++) {
      const double x = ((double *)points.values)[3 * q] - 1e6, excess = q % 3 == 1 ? 1.0 / (64 * 64) : 0;
      const size_t half_cells = q - q / 3;
      assert_near(x, (double)half_cells / 64, 1e-9);
      assert_near((((double *)u.values)[q] - cases[c].offset) / cases[c].unit, x * x + excess, 1e-6);
      assert_near(((double *)error.values)[q] / cases[c].unit, -excess, 1e-6);
    }
    assert_ok(PetscFree(points.values) || PetscFree(u.values) || PetscFree(error.values) || KwSolverDestroy(&solver));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_space_is_saved_by_many_ranks_and_gives_one_the_same_field),
                                     cmocka_unit_test(the_field_tiles_the_domain_and_holds_the_solution),
                                     cmocka_unit_test(cells_share_points_only_where_the_gradient_is_continuous),
                                     cmocka_unit_test(the_field_keeps_small_cells_small_variations_and_extreme_units)};
  return RUN_TESTS(tests);
}
