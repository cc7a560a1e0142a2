/* The cells that a formula marks, against counts by hand and by brute force, on one rank and on three. */
#include "integrate/region.h"
#include "solvers/run.h"
#include "space/cell-part.h"
#include "support/solving.h"

#include <gsl/gsl_rng.h>

#define SQUARE "-geometry_box 0,1,0,1 -space_cells 4"
#define CUBE "-geometry_box 0,1,0,1,0,1 -space_cells 4"
#define RING "-geometry geometry/ring.txt -space_cells 4"
#define L_SHAPE "-geometry geometry/lshape.txt -space_cells 4"
#define SOURCE " -problem_source 1"

/* In the last of some rounds. */
static PetscInt CountMarks(MPI_Comm comm, const char mesh[], const char formula[], int rounds)
{
  KwSolver solver = Prepare(comm, "%s" SOURCE, mesh);
  PetscInt count = 0;

  for (int round = 0; round < rounds; round++) assert_ok(KwSolverRefineWhere(solver, formula, &count));
  Drop(solver);
  return count;
}

typedef struct {
  const char *mesh, *formula;
  PetscInt marks;
} Case;

static void CheckCases(PetscInt count, const Case cases[])
{
  for (const Case *c = cases; c < cases + count; c++) {
    const PetscInt alone = CountMarks(PETSC_COMM_SELF, c->mesh, c->formula, 1);

    if (alone != c->marks) fail_msg("%s marks %d cells of %s, not %d", c->formula, (int)alone, c->mesh, (int)c->marks);
    assert_int_equal(CountMarks(PETSC_COMM_WORLD, c->mesh, c->formula, 1), alone);
  }
}

TEST(cells_that_only_touch_are_not_marked)
{
  static const Case cases[] = {{SQUARE, "x >= 0.25 && y <= 0.5", 6},
                               {SQUARE, "x >= 0.25 - 1e-9", 16},
                               {SQUARE, "hypot(x - 0.5, y - 0.5) <= 0.25", 4},
                               {SQUARE, "x + y <= 0.5", 3},
                               {SQUARE, "max(x - 0.5, 0)", 8},
                               {SQUARE, "x < 0 || y > 1", 0},
                               {SQUARE, "abs(mod(x, 0.6) - 0.3) < 0.01", 8},
                               {"-geometry_box 0,1 -space_cells 10", "x >= 0.1 + 0.2 && x <= 0.7", 4},
                               {"-geometry_box 1000,1003,0,1 -space_cells 10", "x <= 1000.9", 30},
                               {CUBE, "x >= 0.25 && y <= 0.5 && z >= 0.75", 6},
                               {RING, "hypot(x, y) <= 1.5", 8},
                               {RING, "hypot(x, y) <= 1.5 + 1e-9", 12},
                               {RING, "y >= x", 8},
                               {RING, "y >= x || hypot(x - 1.4, y - 1.35) < 1e-6", 9}};

  CheckCases(COUNT(cases), cases);
}

TEST(touching_counts_where_the_region_has_no_interior)
{
  static const Case cases[] = {{SQUARE, "x == 0", 4},
                               {SQUARE, "x <= 0", 4},
                               {SQUARE, "x == 0.5", 8},
                               {SQUARE, "x == 0.3", 4},
                               {SQUARE, "x == 0 && y == 0", 1},
                               {SQUARE, "x == 1 && y == 0.3", 1},
                               {SQUARE, "hypot(x - 0.5, y - 0.5) == 0", 4},
                               {SQUARE, "x == 0 || x >= 0.75", 8},
                               {CUBE, "x == 0 && y == 0.5", 8},
                               {CUBE, "x == 0.1 && y == 0.2 && z == 0.3", 1},
                               {L_SHAPE, "x == 0 && y == 0", 3},
                               {RING, "x == 0", 4},
                               {RING, "hypot(x, y) <= 1", 4}};

  CheckCases(COUNT(cases), cases);
  assert_int_equal(CountMarks(PETSC_COMM_WORLD, L_SHAPE, "x == 0 && y == 0", 50), 3);
  assert_int_equal(CountMarks(PETSC_COMM_WORLD, "-geometry_box -1,1,-1,1 -space_cells 4", "x == 0 && y == 0", 50), 4);
}

TEST(nan_is_refused_with_its_point)
{
  KwSolver solver = Prepare(PETSC_COMM_WORLD, SQUARE SOURCE);

  assert_refused(KwSolverRefineWhere(solver, "sqrt(0.9 - x) > 0.5", NULL), "the value is NaN at x = 0.9");
  assert_refused(KwSolverRefineWhere(solver, "x/x", NULL), "the value is NaN at x = 0, y");
  assert_ok(KwSolverRefineWhere(solver, "x > 0.3 ? sqrt(x - 0.3) < 0.1 : 0", NULL));
  Drop(solver);
}

/* The distance from a point to the nearest of a fine lattice on the cell, and a bound for the lattice's gaps. */
static double DistanceByLattice(const KwPart *cell, const double point[], double *gap)
{
  const PetscInt count = cell->dim == 3 ? 6 : 20;
  const KwPartScale scale = KwPartMeasure(cell);
  double nearest = INFINITY;

  for (PetscInt n = 0; n < PetscPowInt(count + 1, cell->dim); n++) {
    double local[KW_MAX_DIM], x[KW_MAX_DIM] = {0};

    for (PetscInt d = 0, rest = n; d < KW_MAX_DIM; d++, rest /= count + 1)
      local[d] = rest % (count + 1) / (double)count;
    KwPartEvaluate(cell, local, x, NULL);
    nearest = fmin(nearest, hypot(hypot(x[0] - point[0], x[1] - point[1]), x[2] - point[2]));
  }
  *gap = (scale.length[0] + scale.length[1] + scale.length[2]) / count;
  return nearest;
}

/* A ball around a random point of the cell `home`, which favours its sides and corners. */
static void CheckBall(gsl_rng *rng, const KwLayout *layout, PetscInt home, double radius)
{
  const KwPart part = KwCellPart(layout->grid, &layout->cells[home]);
  double local[KW_MAX_DIM], centre[KW_MAX_DIM] = {0};
  char text[256] = "0";
  KwFormula formula;
  KwRegion region;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    const double from_side = pow(gsl_rng_uniform_pos(rng), 4) / 2;
    local[d] = gsl_rng_uniform_int(rng, 2) ? from_side : 1 - from_side;
  }
  KwPartEvaluate(&part, local, centre, NULL);
  for (PetscInt d = 0; d < part.dim; d++)
    (void)snprintf(text + strlen(text), 64, " + (%c - %.17g)^2", 'x' + (int)d, centre[d]);
  (void)snprintf(text + strlen(text), 64, " < %.17g", radius * radius);
  assert_ok(KwFormulaCreate(text, part.dim, false, &formula));
  assert_ok(KwRegionCreate(layout->grid->geometry, formula, &region));
  for (PetscInt c = 0; c < layout->cell_count; c++) {
    const KwPart cell = KwCellPart(layout->grid, &layout->cells[c]);
    bool meets;
    double gap;

    assert_ok(KwRegionMeets(region, &cell, &meets));
    if (c == home && !meets) fail_msg("%s is not found", text);
    if (!meets && radius <= 1e-6) continue;
    const double distance = DistanceByLattice(&cell, centre, &gap);
    if (distance < radius || distance > radius + gap) assert_int_equal(meets, distance < radius);
  }
  assert_ok(KwRegionDestroy(&region));
  assert_ok(KwFormulaDestroy(&formula));
}

TEST(balls_of_any_size_are_found_anywhere)
{
  const char *const meshes[] = {"-geometry_box 0,1",
                                "-geometry_box 0,30,0,1",
                                "-geometry_box 0,1,0,1,0,1",
                                "-geometry geometry/ring.txt",
                                "-geometry ../tests/data/geometry/disc.txt",
                                "-geometry ../tests/data/geometry/sector.txt",
                                "-geometry ../tests/data/geometry/pinwheel.txt",
                                "-geometry ../tests/data/geometry/pyramid.txt"};
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  PetscMPIInt rank;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  gsl_rng_set(rng, rank + 1);
  for (PetscInt m = 0; m < COUNT(meshes); m++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s -space_cells 3" SOURCE, meshes[m]);
    const KwLayout *layout;

    assert_ok(KwSpaceGetLayout(KwSolverSpace(solver), &layout));
    for (int trial = 0; trial < 50; trial++)
      CheckBall(rng, layout, (PetscInt)gsl_rng_uniform_int(rng, layout->cell_count),
                trial % 10 ? 1e-6 : 0.05 + 0.5 * gsl_rng_uniform(rng));
    Drop(solver);
  }
  gsl_rng_free(rng);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cells_that_only_touch_are_not_marked),
      cmocka_unit_test(touching_counts_where_the_region_has_no_interior),
      cmocka_unit_test(nan_is_refused_with_its_point),
      cmocka_unit_test(balls_of_any_size_are_found_anywhere),
  };
  return RUN_TESTS(tests);
}
