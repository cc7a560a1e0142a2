#include "drawn.h"

#include "geometry/part.h"
#include <gsl/gsl_randist.h>

#define OWN(name) "-geometry ../tests/data/geometry/" name

static const struct {
  const char *option;
  int dim;
} domains[] = {{"-geometry interval", 1}, {OWN("two-intervals.txt"), 1},      {"-geometry_box 0,1,0,0.1", 2},
               {OWN("pinwheel.txt"), 2},  {"-geometry geometry/ring.txt", 2}, {"-geometry geometry/lshape.txt", 2},
               {OWN("kite.txt"), 2},      {OWN("uneven-square.txt"), 2},      {OWN("two-squares.txt"), 2},
               {"-geometry cube", 3},     {OWN("turned-cubes.txt"), 3}};

typedef struct {
  char text[1600];
} Line;

__attribute__((format(printf, 2, 3))) static void Append(Line *line, const char format[], ...)
{
  const size_t length = strlen(line->text);
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(line->text + length, sizeof line->text - length, format, arguments);
  va_end(arguments);
}

static int Choose(gsl_rng *rng, int count)
{
  return (int)gsl_rng_uniform_int(rng, (unsigned long)count);
}

/* A plane wave's phase. */
static void AppendPhase(Line *line, gsl_rng *rng, int dim, double steepest)
{
  Append(line, "(%.3f", gsl_ran_flat(rng, -1, 1));
  for (int d = 0; d < dim; d++) Append(line, "%+.3f*%c", gsl_ran_flat(rng, -steepest, steepest), "xyz"[d]);
  Append(line, ")");
}

/* Between 10^low and 10^high; in half of the draws it varies. */
static void AppendCoefficient(Line *line, gsl_rng *rng, int dim, const char name[], double low, double high)
{
  Append(line, " -problem_%s %.3g", name, pow(10, gsl_ran_flat(rng, low, high)));
  if (Choose(rng, 2)) return;
  Append(line, "*exp(sin");
  AppendPhase(line, rng, dim, 2);
  Append(line, ")");
}

/* T-splines and LR B-splines need one patch in two dimensions. */
static void AppendSpace(Line *line, gsl_rng *rng, KwGeometry geometry)
{
  const char *const types[] = {"absorbing", "hierarchical", "truncated", "tspline", "lr"};
  const bool plain = geometry->dim == 2 && geometry->patch_count == 1 && geometry->patches->spans[0] == 1;
  const int type = plain && Choose(rng, 2) ? 3 + Choose(rng, 2) : Choose(rng, 3);
  const int degree = type == 3 ? 3 : 1 + Choose(rng, geometry->dim == 3 ? 2 : 5);

  Append(line, " -space_type %s -space_cells %d -space_degree %d", types[type],
         1 + Choose(rng, geometry->dim == 3 ? 2 : 4), degree);
  if (type >= 3) return;
  if (plain) Append(line, ",%d", 1 + Choose(rng, 4));
  else if (!Choose(rng, 3)) Append(line, " -space_regularity 0");
  if (Choose(rng, 2)) Append(line, " -space_gap none");
  if (geometry->dim < 3 && !Choose(rng, 4)) Append(line, " -space_split 3");
}

static bool HasSide(KwGeometry geometry, int number)
{
  for (PetscInt i = 0; i < geometry->patch_count * 2 * KW_MAX_DIM; i++)
    if (geometry->patches[i / (2 * KW_MAX_DIM)].sides[i % (2 * KW_MAX_DIM)].number == number) return true;
  return false;
}

static void AppendSides(Line *line, gsl_rng *rng, KwGeometry geometry)
{
  const int mixture = Choose(rng, 6); /* 0: all Dirichlet; 1: all Neumann */
  Line lists[3] = {0};

  for (int side = 1; mixture && side <= geometry->side_count; side++)
    if (HasSide(geometry, side)) Append(&lists[mixture == 1 ? 1 : Choose(rng, 3)], ",%d", side);
  if (*lists[1].text) Append(line, " -problem_neumann_sides %s", lists[1].text + 1);
  if (!*lists[2].text) return;
  Append(line, " -problem_robin_sides %s", lists[2].text + 1);
  AppendCoefficient(line, rng, (int)geometry->dim, "robin_coefficient", -3, 6);
}

/* Towards a point, which often lies on a side of its patch. */
static void Refine(KwSolver solver, gsl_rng *rng)
{
  KwGeometry geometry = solver->problem->geometry;
  const int patch = Choose(rng, (int)geometry->patch_count), times = Choose(rng, geometry->dim == 3 ? 3 : 4);
  const KwPart span = KwPartOfSpan(&geometry->patches[patch], geometry->dim, (const PetscInt[]){0, 0, 0},
                                   (const PetscInt64[]){0, 0, 0}, (const PetscInt64[]){1, 1, 1});
  PetscReal local[KW_MAX_DIM], x[KW_MAX_DIM];
  Line ball = {0};

  for (int d = 0; d < KW_MAX_DIM; d++) local[d] = PetscClipInterval(gsl_ran_flat(rng, -0.5, 1.5), 0, 1);
  KwPartEvaluate(&span, local, x, NULL);
  for (int d = 0; d < geometry->dim; d++) Append(&ball, "+(%c-(%.17g))^2", "xyz"[d], x[d]);
  Append(&ball, "<0.002");
  for (int i = 0; i < times; i++) assert_ok(KwSolverRefineWhere(solver, ball.text + 1, NULL));
}

KwSolver DrawProblem(MPI_Comm comm, unsigned seed, unsigned variant)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  const int domain = (int)(seed % COUNT(domains)), dim = domains[domain].dim;
  KwSolver solver = Prepare(PETSC_COMM_SELF, "%s -space_cells 1", domains[domain].option);
  Line line = {0};

  gsl_rng_set(rng, 1000 * (variant + 1) + seed);
  Append(&line, "%s -ksp_rtol 1e-13 -problem_exact sin", domains[domain].option);
  AppendPhase(&line, rng, dim, 4);
  Append(&line, "+atan");
  AppendPhase(&line, rng, dim, dim == 3 ? 2 : 6);
  gsl_rng_set(rng, seed + 1);
  AppendSpace(&line, rng, solver->problem->geometry);
  AppendSides(&line, rng, solver->problem->geometry);
  AppendCoefficient(&line, rng, dim, "diffusion", -2, 2);
  if (Choose(rng, 2)) AppendCoefficient(&line, rng, dim, "reaction", -3, 6);
  Drop(solver);
  solver = Prepare(comm, "%s -quadrature_points p+6", line.text);
  Refine(solver, rng);
  assert_ok(KwSolverSolve(solver));
  gsl_rng_free(rng);
  return solver;
}

KwSolution Perturb(KwSolver solver, PetscReal size, PetscReal **pieces)
{
  KwSolution solution;
  PetscReal *nodes;

  assert_ok(KwSolverGetSolution(solver, &solution));
  const KwLayout *layout = solution.space->layout;
  assert_ok(PetscMalloc1(layout->node_count, &nodes));
  assert_ok(PetscMalloc1(layout->piece_count, pieces));
  for (PetscInt i = 0; i < layout->node_count; i++)
    nodes[i] = solution.nodes[i] + (layout->node_flags[i] & KW_ACTIVE ? size * sin(PetscSqr(1.0 + layout->key[i])) : 0);
  KwLayoutExtract(layout, nodes, *pieces);
  assert_ok(PetscFree(nodes));
  return (KwSolution){solution.space, solution.problem, *pieces, NULL};
}
