/* The equilibrated flux itself, mapped to the domain and held against the definitions. */
#include "estimators/equilibrated/bound.h"
#include "estimators/equilibrated/flux.h"
#include "geometry/patch.h"
#include "space/cell-part.h"
#include "support/solving.h"

#define OWN(name) "-geometry ../tests/data/geometry/" name

/* With hanging faces of several levels, and interfaces that turn and mirror. */
static const struct {
  const char *options, *region;
} meshes[] = {
    {OWN("two-intervals.txt") " -space_degree 4", "x>2.9"},
    {OWN("pinwheel.txt") " -space_degree 3 -space_cells 2 -space_gap none", "hypot(x-0.1,y-0.3)<0.01"},
    {OWN("pinwheel.txt") " -space_degree 1 -space_cells 2 -space_split 3 -estimator_type cell",
     "hypot(x+0.1,y-0.9)<0.01"},
    {"-geometry geometry/ring.txt -space_degree 2,4 -space_split 2,3 -space_type truncated -problem_neumann_sides 2,3",
     "hypot(x-1,y-1)<0.01"},
    {OWN("kite.txt") " -space_type tspline", "x+y<0.01"},
    {"-space_type lr -space_degree 2 -problem_neumann_sides 1", "abs(x-y)<0.01&&x<0.3"},
    {OWN("turned-cubes.txt") " -space_degree 2 -space_cells 1 -space_gap none -space_type hierarchical",
     "hypot(x-0.1,y-0.1,z-0.1)<0.01"}};

static PetscReal Source(const PetscReal x[])
{
  return 3 + x[0] * x[0];
}

static KwSolver Equilibrate(PetscInt mesh, KwFlux *flux)
{
  KwSolver solver =
      Prepare(PETSC_COMM_SELF, "%s -problem_source 3+x*x -problem_diffusion 2+sin(x) -problem_dirichlet cos(x)",
              meshes[mesh].options);
  KwSolution solution;

  for (int i = 0; i < (solver->space->grid.dim == 3 ? 2 : 3); i++)
    assert_ok(KwSolverRefineWhere(solver, meshes[mesh].region, NULL));
  assert_ok(KwSolverSolve(solver));
  assert_ok(KwSolverGetSolution(solver, &solution));
  assert_ok(KwFluxCreate(solution, 10, flux));
  assert_true(flux->exists);
  return solver;
}

static KwPart PartAt(const KwFlux *flux, PetscInt place)
{
  const KwLayout *layout = flux->skeleton.layout;

  return KwCellPart(layout->grid, &layout->cells[flux->skeleton.cells.items[place]]);
}

/* Component d in the cell's local coordinates. */
static PetscReal Component(const KwFlux *flux, PetscInt place, PetscInt d, const PetscReal local[KW_MAX_DIM])
{
  const KwElement *element = &flux->element;
  const KwLanes *target = KwFluxTargetField(&flux->target, place / KW_LANES),
                *defect = KwFluxDefects(flux, place / KW_LANES);
  KwLanes tables[KW_MAX_DIM][KW_MAX_SHAPES];
  PetscReal sum = 0;

  for (PetscInt e = 0; e < element->dim; e++)
    KwElementTabulate(element, e == d ? KW_SHAPES : KW_MODES, 1, &(KwLanes){local[e]}, tables[e]);
  for (PetscInt i = 0; i < element->component; i++) {
    PetscReal term = (target[d * element->component + i] + defect[d * element->component + i])[place % KW_LANES];
    for (PetscInt e = 0, rest = i; e < element->dim; rest /= element->order + (e == d), e++)
      term *= tables[e][rest % (element->order + (e == d))][0];
    sum += term;
  }
  return sum;
}

typedef struct {
  PetscReal x[KW_MAX_DIM], edge[KW_MAX_DIM][KW_MAX_DIM], volume; /* edge[d] is the derivative by local coordinate d */
} Frame;

static void Cross(const PetscReal a[3], const PetscReal b[3], PetscReal product[3])
{
  for (int i = 0; i < 3; i++) product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static PetscReal Dot(const PetscReal a[3], const PetscReal b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static Frame FrameAt(const KwPart *part, const PetscReal local[])
{
  PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM] = {{0}}, area[3];
  Frame frame = {0};

  KwPartEvaluate(part, local, frame.x, jacobian);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    for (PetscInt i = 0; i < KW_MAX_DIM; i++)
      frame.edge[d][i] = d < part->dim && i < part->dim ? jacobian[i][d] * KwPartWidth(part, d) : d == i;
  Cross(frame.edge[1], frame.edge[2], area);
  frame.volume = fabs(Dot(frame.edge[0], area));
  return frame;
}

/* Through the Piola map. */
static PetscReal NormalFlux(const KwFlux *flux, PetscInt place, const PetscReal local[], const PetscReal normal[])
{
  const KwPart part = PartAt(flux, place);
  const Frame frame = FrameAt(&part, local);
  PetscReal sum = 0;

  for (PetscInt d = 0; d < part.dim; d++) sum += Component(flux, place, d, local) * Dot(frame.edge[d], normal);
  return sum / frame.volume;
}

/* The other cell that holds the point, found by its position alone; -1 if there is none. */
static PetscInt FindNeighbour(const KwFlux *flux, PetscInt place, const PetscReal x[], PetscReal local[])
{
  for (PetscInt other = 0; other < flux->skeleton.cells.count; other++) {
    const KwPart part = PartAt(flux, other);
    KwInterval box[KW_INPUTS];
    bool near = other != place;
    KwPartEnclose(&part, box);
    for (PetscInt d = 0; d < part.dim; d++) near &= box[d].lower - 1e-9 < x[d] && x[d] < box[d].upper + 1e-9;
    if (!near) continue;
    assert_ok(KwPartProject(&part, x, 1e-9, local));
    if (KwDistance(FrameAt(&part, local).x, x) < 1e-11) return other;
  }
  return -1;
}

TEST(its_normal_component_is_continuous_and_vanishes_on_insulated_sides)
{
  for (PetscInt mesh = 0; mesh < COUNT(meshes); mesh++) {
    PetscInt hanging = 0;
    KwFlux flux;
    KwSolver solver = Equilibrate(mesh, &flux);
    const KwCell *cells = flux.skeleton.layout->cells;
    for (PetscInt i = 0; i < flux.skeleton.cells.count * flux.skeleton.sides; i++) {
      const PetscInt place = i / flux.skeleton.sides, side = i % flux.skeleton.sides, d = side / 2;
      const KwCell *cell = &cells[flux.skeleton.cells.items[place]];
      const KwPart part = PartAt(&flux, place);
      PetscReal local[] = {0.2137, 0.6271, 0.8613}, across[KW_MAX_DIM] = {0}, normal[3];
      local[d] = side % 2;
      const Frame frame = FrameAt(&part, local);
      Cross(frame.edge[(d + 1) % 3], frame.edge[(d + 2) % 3], normal);
      const PetscReal own = NormalFlux(&flux, place, local, normal), tolerance = 1e-9 * sqrt(Dot(normal, normal));
      const PetscInt other = FindNeighbour(&flux, place, frame.x, across);
      if (other >= 0) {
        assert_near(own, NormalFlux(&flux, other, across, normal), tolerance);
        hanging += cells[flux.skeleton.cells.items[other]].level != cell->level;
      } else {
        assert_int_equal(part.patch->sides[side].kind, KW_SIDE_BOUNDARY);
        assert_true(cell->sides >> side & 1);
        if (!KwProblemIsDirichlet(solver->problem, cell->patch, side)) assert_near(own, 0, tolerance);
      }
    }
    assert_true(hanging > 0);
    assert_ok(KwFluxDestroy(&flux));
    Drop(solver);
  }
}

/* The integral of div y + f against the monomial with these powers. The derivatives are those of the polynomials
   through the Gauss points. */
static PetscReal Imbalance(const KwFlux *flux, PetscInt place, const PetscInt powers[], PetscReal *load)
{
  enum { N = 8 };
  const KwPart part = PartAt(flux, place);
  const KwRule rule = KwRuleGauss(N);
  PetscReal differentiation[N * N], divergence = 0;

  KwRuleDifferentiation(&rule, differentiation);
  *load = 0;
  for (PetscInt q = 0; q < PetscPowInt(N, part.dim); q++) {
    const PetscInt at[] = {q % N, q / N % N, q / (N * N)};
    const PetscReal local[] = {rule.point[at[0]], rule.point[at[1]], rule.point[at[2]]};
    const Frame frame = FrameAt(&part, local);
    PetscReal weight = 1;
    for (PetscInt d = 0; d < PetscMin(part.dim, KW_MAX_DIM); d++)
      weight *= rule.weight[at[d]] * pow(local[d], powers[d]);
    *load += weight * Source(frame.x) * frame.volume;
    for (PetscInt d = 0; d < PetscMin(part.dim, KW_MAX_DIM); d++) {
      PetscReal moved[] = {local[0], local[1], local[2]};
      for (PetscInt j = 0; j < N; j++) {
        moved[d] = rule.point[j];
        divergence += weight * differentiation[at[d] * N + j] * Component(flux, place, d, moved);
      }
    }
  }
  return divergence + *load;
}

TEST(its_divergence_is_the_projected_source_but_for_a_small_constant)
{
  for (PetscInt mesh = 0; mesh < COUNT(meshes); mesh++) {
    KwFlux flux;
    KwSolver solver = Equilibrate(mesh, &flux);
    const PetscInt dim = flux.element.dim, order = flux.element.order;
    KwBound bound;
    assert_ok(KwComputeBound(flux.target.solution, (const PetscInt[]){1, 1, 1}, &bound, NULL));
    assert_between(flux.imbalance, 0, 0.01 * bound.total);
    for (PetscInt place = 0; place < flux.skeleton.cells.count; place += dim == 3 ? 7 : 3) {
      const PetscInt powers[] = {order - 1 - place % order, dim > 1 ? place / 2 % order : 0,
                                 dim > 2 ? place / 5 % order : 0};
      PetscReal load, moment;
      const PetscReal constant = Imbalance(&flux, place, (const PetscInt[]){0, 0, 0}, &load);
      assert_near(constant, 0, 0.01 * bound.total);
      assert_near(Imbalance(&flux, place, powers, &moment),
                  constant / ((powers[0] + 1) * (powers[1] + 1) * (powers[2] + 1)), 1e-7 * load);
    }
    assert_ok(KwFluxDestroy(&flux));
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(its_normal_component_is_continuous_and_vanishes_on_insulated_sides),
      cmocka_unit_test(its_divergence_is_the_projected_source_but_for_a_small_constant)};

  return RUN_TESTS(tests);
}
