/* What all ranks write, held against what one writes and against exact values. */
#include "support/testing.h"

#include "io/hdf5/field.h"
#include "io/hdf5/store.h"
#include "io/report/scene.h"
#include "io/writing.h"
#include "program/configure.h"
#include <knotwork/file.h>

/* Each rank has a scratch folder of its own; this path is in the first rank's. */
static KwPath Shared(const char name[])
{
  KwPath path = KwPathJoin(ScratchPath(""), name);

  assert_ok(MPI_Bcast(&path, sizeof path, MPI_BYTE, 0, PETSC_COMM_WORLD));
  return path;
}

static KwSolver Solve(const char *const arguments[], int count)
{
  KwSettings settings = KwSettingsRead(count, arguments, NULL);
  KwGeometry geometry;
  KwSolver solver;

  assert_ok(KwSettingsCheck(settings, PETSC_COMM_WORLD));
  assert_ok(KwConfigureGeometry(settings, PETSC_COMM_WORLD, &geometry));
  assert_ok(KwConfigureSolver(settings, geometry, &solver));
  assert_ok(KwSolverRun(solver, NULL));
  assert_ok(KwGeometryDestroy(&geometry));
  KwSettingsDestroy(&settings);
  return solver;
}
#define SOLVE(...) Solve((const char *const[]){"", __VA_ARGS__}, COUNT(((const char *const[]){"", __VA_ARGS__})))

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

/* The area of the painted pixels, which must show x + 2y. */
static double PaintedArea(const KwCanvas *canvas, KwWindow window)
{
  const double pixel = window.side / KW_PIXELS;
  int painted = 0;

  for (int j = 0; j < KW_PIXELS; j++) {
    for (int i = 0; i < KW_PIXELS; i++) {
      if (!canvas->levels[j * KW_PIXELS + i]) continue;
      const double x = window.corner[0] + (i + 0.5) * pixel, y = window.corner[1] + (KW_PIXELS - j - 0.5) * pixel;
      assert_near(canvas->values[j * KW_PIXELS + i], x + 2 * y, 1e-2);
      painted++;
    }
  }
  return painted * pixel * pixel;
}

TEST(pictures_cover_the_domain_and_show_the_solution)
{
  const char *const geometries[] = {EXAMPLE("geometry/ring.txt"), EXAMPLE("geometry/thick-l.txt")};
  const double areas[] = {0.75 * M_PI, 3};

  for (PetscInt g = 0; g < COUNT(geometries); g++) {
    KwSolver solver =
        SOLVE("-geometry", geometries[g], "-problem_exact", "x + 2*y", "-space_cells", "3", "-adapt_max_steps", "0");
    KwCanvas canvas = {0};
    KwSolution solution;
    KwScene scene = {0};
    assert_ok(KwSolverGetSolution(solver, &solution) || KwSceneCreate(solution, &scene));
    assert_ok(KwScenePaint(&scene, scene.whole, 4, &canvas));
    if (KwIsFirstRank(PETSC_COMM_WORLD)) assert_near(PaintedArea(&canvas, scene.whole), areas[g], 0.01);
    assert_ok(KwCanvasDestroy(&canvas) || KwSceneDestroy(&scene) || KwSolverDestroy(&solver));
  }
}

TEST(the_last_window_shows_the_finest_cells_forty_levels_down)
{
  KwSolver solver =
      SOLVE("-problem_exact", "hypot(x, y)^0.1", "-space_degree", "1", "-mark_theta", "0.1", "-adapt_max_level", "40");
  KwCanvas canvas = {0};
  KwSolution solution;
  KwScene scene = {0};
  int finest = 0;

  assert_ok(KwSolverGetSolution(solver, &solution) || KwSceneCreate(solution, &scene));
  assert_ok(KwScenePaint(&scene, KwSceneWindow(&scene, scene.frames - 1), 4, &canvas));
  for (int i = 0; i < KW_PIXELS * KW_PIXELS; i++) finest += canvas.levels[i] == 41;
  if (KwIsFirstRank(PETSC_COMM_WORLD)) assert_true(finest > 1000 && canvas.edges.count > 0);
  assert_ok(KwCanvasDestroy(&canvas) || KwSceneDestroy(&scene) || KwSolverDestroy(&solver));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_space_is_saved_by_many_ranks_and_gives_one_the_same_field),
      cmocka_unit_test(the_field_tiles_the_domain_and_holds_the_solution),
      cmocka_unit_test(pictures_cover_the_domain_and_show_the_solution),
      cmocka_unit_test(the_last_window_shows_the_finest_cells_forty_levels_down),

  };
  return RUN_TESTS(tests);
}
