/* What the report's pictures hold, against exact values. */
#include "support/configured.h"

#include "io/report/bands.h"
#include "io/report/bricks.h"
#include "io/report/scene.h"
#include "io/writing.h"

static const KwProbes no_probes = {0};

typedef struct {
  KwSubject subject;
  KwScene scene;
  KwCanvas canvas;
  KwWindow window;
} Painting;

/* Frame -1 is the last. Only the first rank has the whole canvas. */
static bool Paint(KwSolver solver, int frame, Painting *painting)
{
  *painting = (Painting){0};
  assert_ok(KwSubjectCreate(solver, &no_probes, &no_probes, &painting->subject));
  assert_ok(KwSceneCreate(&painting->subject, &painting->scene));
  painting->window = KwSceneWindow(&painting->scene, frame < 0 ? painting->scene.frames - 1 : frame);
  assert_ok(KwScenePaint(&painting->scene, painting->window, 4, &painting->canvas));
  return KwIsFirstRank(PETSC_COMM_WORLD);
}

static void Release(KwSolver solver, Painting *painting)
{
  assert_ok(KwCanvasDestroy(&painting->canvas) || KwSceneDestroy(&painting->scene));
  assert_ok(KwSubjectDestroy(&painting->subject) || KwSolverDestroy(&solver));
}

/* The point at a place on the canvas, in pixels. */
static void Locate(const Painting *painting, double column, double row, double x[2])
{
  x[0] = painting->window.corner[0] + painting->window.size[0] * column / KW_PIXELS;
  x[1] = painting->window.corner[1] + painting->window.size[1] * (1 - row / painting->canvas.rows);
}

/* The area of the painted pixels, which must show x^2 + 2y. */
static double PaintedArea(const Painting *painting)
{
  const KwCanvas *canvas = &painting->canvas;
  double x[2], painted = 0;

  for (int j = 0; j < canvas->rows; j++) {
    for (int i = 0; i < KW_PIXELS; i++) {
      if (canvas->layers[KW_LAYER_LEVEL][j * KW_PIXELS + i] < 0) continue;
      Locate(painting, i + 0.5, j + 0.5, x);
      assert_near(canvas->layers[KW_LAYER_U][j * KW_PIXELS + i], x[0] * x[0] + 2 * x[1], 1e-2);
      assert_near(canvas->layers[KW_LAYER_GRADIENT][j * KW_PIXELS + i], hypot(2 * x[0], 2), 2e-2);
      painted++;
    }
  }
  return painted * painting->window.size[0] * painting->window.size[1] / (double)KwCanvasArea(canvas);
}

TEST(pictures_cover_the_domain_and_show_the_solution_and_its_gradient)
{
  const char *const ring = EXAMPLE("geometry/ring.txt");
  const char *const runs[][2] = {
      {ring, "truncated"}, {ring, "tspline"}, {ring, "lr"}, {EXAMPLE("geometry/thick-l.txt"), "absorbing"}};
  Painting painting;

  for (PetscInt r = 0; r < COUNT(runs); r++) {
    KwSolver solver = SOLVE("-geometry", runs[r][0], "-space_type", runs[r][1], "-problem_exact", "x^2 + 2*y",
                            "-space_cells", runs[r][0] == ring ? "8" : "3", "-adapt_max_steps", "1");
    if (Paint(solver, 0, &painting)) assert_near(PaintedArea(&painting), runs[r][0] == ring ? 0.75 * M_PI : 3, 0.01);
    Release(solver, &painting);
  }
}

/* The linear interpolant of x^3 on a cell of length h about m has the squared H1 error 3 m^2 h^3 + h^5 / 20. */
TEST(the_error_is_that_of_each_cell)
{
  KwSolver solver = SOLVE("-geometry_box", "0,1", "-problem_exact", "x^3", "-space_degree", "1", "-space_cells", "6",
                          "-adapt_max_steps", "0");
  const double h = 1.0 / 6;
  Painting painting;

  for (int cell = Paint(solver, 0, &painting) ? 0 : 6; cell < 6; cell++) {
    const double m = (cell + 0.5) * h;
    assert_near(painting.canvas.layers[KW_LAYER_ERROR][(int)(m * KW_PIXELS)],
                sqrt(3 * m * m * pow(h, 3) + pow(h, 5) / 20), 1e-8);
  }
  Release(solver, &painting);
}

TEST(contours_are_circles_and_each_side_has_its_number)
{
  KwSolver solver = SOLVE("-geometry_box", "-1,1,-1,1", "-problem_exact", "x^2 + y^2", "-adapt_max_steps", "0");
  KwLines lines = {0};
  Painting painting;
  double x[2], length = 0;

  if (Paint(solver, 0, &painting)) {
    assert_ok(KwCanvasTrace(&painting.canvas, KW_LAYER_U, 1, (const double[]){0.25}, &lines));
    for (const KwSegment *s = lines.segments; s < lines.segments + lines.count; s++) {
      Locate(&painting, (double)s->from[0] / KW_SUBPIXELS, (double)s->from[1] / KW_SUBPIXELS, x);
      assert_near(hypot(x[0], x[1]), 0.5, 2e-3);
      length += hypot(s->to[0] - s->from[0], s->to[1] - s->from[1]) / KW_SUBPIXELS;
    }
    assert_near(length * painting.window.size[0] / KW_PIXELS, M_PI, 0.03);
    assert_true(painting.canvas.outline.count > 0);
    for (PetscInt i = 0; i < painting.canvas.outline.count; i++) {
      const KwSegment *s = &painting.canvas.outline.segments[i];
      Locate(&painting, (double)s->from[0] / KW_SUBPIXELS, (double)s->from[1] / KW_SUBPIXELS, x);
      assert_between(s->side, 1, 4);
      assert_near(x[(s->side - 1) / 2], s->side % 2 ? -1 : 1, 1e-3);
    }
  }
  assert_ok(PetscFree(lines.segments));
  Release(solver, &painting);
}

TEST(the_last_window_shows_the_finest_cells_forty_levels_down)
{
  KwSolver solver =
      SOLVE("-problem_exact", "hypot(x, y)^0.1", "-space_degree", "1", "-mark_theta", "0.1", "-adapt_max_level", "40");
  Painting painting;
  int finest = 0;

  if (Paint(solver, -1, &painting)) {
    for (size_t i = 0; i < KwCanvasArea(&painting.canvas); i++)
      finest += painting.canvas.layers[KW_LAYER_LEVEL][i] == 40;
    assert_true(finest > 1000 && painting.canvas.edges.count > 0);
  }
  Release(solver, &painting);
}

TEST(a_thin_domain_has_mesh_lines_in_both_directions)
{
  const char *const runs[][2] = {{"0,1000,0,1", "4"}, {"0,1000,0,1", "1000,2"}, {"0,1e-3,0,1", "2,1000"}};
  Painting painting;

  for (PetscInt r = 0; r < COUNT(runs); r++) {
    KwSolver solver = SOLVE("-geometry_box", runs[r][0], "-space_cells", runs[r][1], "-problem_source", "1",
                            "-space_degree", "1", "-adapt_max_steps", "0");
    double lengths[2] = {0};
    if (Paint(solver, 0, &painting)) {
      const KwLines *edges = &painting.canvas.edges;
      for (const KwSegment *s = edges->segments; s < edges->segments + edges->count; s++)
        for (int k = 0; k < 2; k++) lengths[k] += abs(s->to[k] - s->from[k]);
      assert_true(fmin(lengths[0], lengths[1]) > 0.8 * KW_PIXELS * KW_SUBPIXELS);
    }
    Release(solver, &painting);
  }
}

TEST(every_value_has_the_colour_of_its_band)
{
  const double ranges[][2] = {{-1, 2}, {293.15, 293.16}, {1e-40, 3e-40}, {1e-9, 1e9}, {5, 5}, {0, 0}};

  for (PetscInt r = 0; r < COUNT(ranges); r++) {
    double values[102] = {[101] = -INFINITY};
    uint8_t image[102];
    for (int i = 0; i <= 100; i++) values[i] = ranges[r][0] + (ranges[r][1] - ranges[r][0]) * i / 100;
    const KwBands bands = KwBandsFit(KW_LAYER_U, 102, values, 1);
    KwBandsClassify(&bands, 102, values, image);
    assert_true(bands.count >= 10 && image[101] == 0);
    for (int i = 1; i < 100; i++) {
      assert_between(values[i], bands.bounds[image[i] - 1], bands.bounds[image[i]]);
      assert_between(bands.count * KwBandsShare(&bands, values[i]), image[i] - 1 - 1e-6, image[i] + 1e-6);
    }
  }
}

/* The bricks are boxes. They must fill the thick L, cover its surface, and hold x^2 + yz. */
static void CheckBricks(const KwBricks *bricks)
{
  double *const *values = bricks->values, volume = 0, area = 0;

  for (PetscInt b = 0; b < bricks->count; b++) {
    const size_t first = bricks->first[b], n = (size_t)bricks->samples[b],
                 steps[] = {n - 1, n * n - n, n * n * (n - 1)};
    double edges[3] = {0};
    for (int d = 0; d < 3; d++)
      for (int i = 0; i < 3; i++) edges[d] += fabs(values[i][first + steps[d]] - values[i][first]);
    volume += edges[0] * edges[1] * edges[2];
    for (int s = 0; s < 6; s++) area += bricks->list[b].sides[s] ? edges[(s / 2 + 1) % 3] * edges[(s / 2 + 2) % 3] : 0;
  }
  assert_near(volume, 3, 1e-10);
  assert_near(area, 14, 1e-10);
  for (size_t i = 0; i < bricks->first[bricks->count]; i++) {
    const double x = values[0][i], y = values[1][i], z = values[2][i];
    assert_near(values[3 + KW_LAYER_U][i], x * x + y * z, 1e-7);
    assert_near(values[3 + KW_LAYER_GRADIENT][i], sqrt(4 * x * x + y * y + z * z), 1e-6);
  }
}

TEST(bricks_fill_the_solid_however_few_they_are)
{
  KwSolver solver = SOLVE("-geometry", (EXAMPLE("geometry/thick-l.txt")), "-problem_exact", "x^2 + y*z",
                          "-space_degree", "2", "-space_cells", "3", "-refine_where", "hypot(x, y) + z < 0.5",
                          "-refine_times", "2", "-adapt_max_steps", "0");
  const PetscInt budgets[] = {9000, 250, 100, 30, 1};
  KwSubject subject;
  KwBricks bricks;

  assert_ok(KwSubjectCreate(solver, &no_probes, &no_probes, &subject));
  for (PetscInt i = 0; i < COUNT(budgets); i++) {
    double deepest = 0;
    assert_ok(KwBricksCreate(&subject, budgets[i], &bricks));
    assert_true(bricks.count <= PetscMax(budgets[i], 3) && bricks.merged == (i > 0));
    CheckBricks(&bricks);
    for (PetscInt b = 0; b < bricks.count; b++) deepest = fmax(deepest, bricks.list[b].cell.level);
    assert_near(deepest, 2, 0);
    assert_ok(KwBricksDestroy(&bricks));
  }
  assert_ok(KwSubjectDestroy(&subject) || KwSolverDestroy(&solver));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(pictures_cover_the_domain_and_show_the_solution_and_its_gradient),
                                     cmocka_unit_test(the_error_is_that_of_each_cell),
                                     cmocka_unit_test(contours_are_circles_and_each_side_has_its_number),
                                     cmocka_unit_test(the_last_window_shows_the_finest_cells_forty_levels_down),
                                     cmocka_unit_test(a_thin_domain_has_mesh_lines_in_both_directions),
                                     cmocka_unit_test(every_value_has_the_colour_of_its_band),
                                     cmocka_unit_test(bricks_fill_the_solid_however_few_they_are)};
  return RUN_TESTS(tests);
}
