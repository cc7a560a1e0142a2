/* The classical and the truncated basis, and the quasi-interpolant. */
#include "support/oracle.h"

static const char *const types[] = {"absorbing", "hierarchical", "truncated"};

static void RefineRandomCells(KwSpace space, gsl_rng *rng, PetscInt levels, int rounds)
{
  for (int round = 0; round < rounds; round++) {
    KwId *cells, drawn[MOST_DRAWN];
    PetscInt n;
    assert_ok(KwSpaceListCells(space, &n, &cells));
    n = DrawIds(rng, levels, n, cells, drawn);
    assert_ok(KwSpaceRefineCells(space, n, drawn));
    assert_ok(PetscFree(cells));
  }
}

/* Every case of the oracle, in each of the given types, after some marks of cells. */
static void ForAllMeshes(PetscInt first_type, PetscInt end_type,
                         void (*check)(const OracleCase *, KwSpace, Oracle *, gsl_rng *))
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = first_type * ORACLE_CASES; trial < end_type * ORACLE_CASES; trial++) {
    const OracleCase *c = &oracle_cases[trial % ORACLE_CASES];
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s -space_type %s", c->options, types[trial / ORACLE_CASES]);
    Oracle oracle = OracleCreate(solver->space, c->levels);
    gsl_rng_set(rng, (unsigned long)trial + 1);
    RefineRandomCells(solver->space, rng, c->levels, trial < ORACLE_CASES ? 4 : 12);
    check(c, solver->space, &oracle, rng);
    OracleDestroy(&oracle);
    Drop(solver);
  }
  gsl_rng_free(rng);
}

static KwSolver FromCellsOf(KwSpace space, const OracleCase *c, const char type[])
{
  KwSolver twin = Prepare(PETSC_COMM_SELF, "%s -space_type %s", c->options, type);
  PetscInt n;
  KwId *cells;

  assert_ok(KwSpaceListCells(space, &n, &cells));
  assert_ok(KwLineageSetFromCells(twin->space, n, cells));
  assert_ok(PetscFree(cells));
  return twin;
}

static void CheckKraft(const OracleCase *c, KwSpace space, Oracle *oracle, gsl_rng *rng)
{
  (void)c, (void)rng;
  OracleSetKraft(oracle, space);
  AssertAgrees(oracle, space);
}

TEST(the_classical_basis_is_krafts)
{
  ForAllMeshes(1, 3, CheckKraft);
}

static void CheckRebuilt(const OracleCase *c, KwSpace space, Oracle *oracle, gsl_rng *rng)
{
  KwSolver twin = FromCellsOf(space, c, space->ops->name);

  (void)oracle, (void)rng;
  for (int cells = 0; cells < 2; cells++) {
    PetscInt n[2];
    KwId *ids[2];
    for (int i = 0; i < 2; i++)
      assert_ok((cells ? KwSpaceListCells : KwLineageListActive)(i ? twin->space : space, &n[i], &ids[i]));
    assert_int_equal(n[0], n[1]);
    assert_memory_equal(ids[0], ids[1], (size_t)n[0] * sizeof(KwId));
    for (int i = 0; i < 2; i++) assert_ok(PetscFree(ids[i]));
  }
  Drop(twin);
}

TEST(building_from_cells_gives_back_the_space)
{
  ForAllMeshes(0, 3, CheckRebuilt);
}

static void CheckPositiveWeights(const OracleCase *c, KwSpace space, Oracle *oracle, gsl_rng *rng)
{
  KwSolver simplified = FromCellsOf(space, c, "absorbing");
  PetscInt n, kept, next = 0;
  KwId *all, *positive;
  PetscReal *weights;

  (void)oracle, (void)rng;
  assert_ok(KwLineageListActive(space, &n, &all));
  assert_ok(KwLineageListActive(simplified->space, &kept, &positive));
  assert_ok(KwMalloc(n, &weights));
  assert_ok(KwLineageGetWeights(space, weights));
  for (PetscInt i = 0; i < n; i++) {
    if (weights[i] == 0) continue;
    assert_true(weights[i] > 0 && next < kept);
    assert_memory_equal(&all[i], &positive[next++], sizeof *all);
  }
  assert_int_equal(next, kept);
  assert_ok(PetscFree(all));
  assert_ok(PetscFree(positive));
  assert_ok(PetscFree(weights));
  Drop(simplified);
}

/* Buffa and Garau, Theorem 5.2. */
TEST(the_absorbing_basis_is_the_classical_one_of_positive_weight)
{
  ForAllMeshes(1, 2, CheckPositiveWeights);
}

enum { SAMPLES = 60 };

static void Sample(KwSpace space, const PetscReal nodes[], const PetscReal points[], PetscReal values[SAMPLES])
{
  PetscReal *pieces;

  assert_ok(KwMalloc(space->layout->piece_count, &pieces));
  KwLayoutExtract(space->layout, nodes, pieces);
  assert_ok(KwSolutionEvaluate((KwSolution){.space = space, .pieces = pieces}, SAMPLES, points, values, NULL));
  assert_ok(PetscFree(pieces));
}

/* A random spline of the plain basis, which GSL evaluates, must be the same in the truncated one and on finer meshes.
 */
static void CheckSpan(const OracleCase *c, KwSpace space, Oracle *oracle, gsl_rng *rng)
{
  PetscReal points[SAMPLES * KW_MAX_DIM], want[SAMPLES] = {0}, got[SAMPLES], u[SAMPLES][KW_MAX_DIM] = {{0}}, *nodes;
  const PetscInt dim = oracle->dim, patches = oracle->geometry->patch_count;
  const KwLayout *layout;
  PetscInt n, *places;
  KwId *ids;

  assert_ok(KwSpaceGetLayout(space, &layout));
  assert_ok(KwLineageListActive(space, &n, &ids));
  assert_ok(KwCalloc(layout->node_count, &nodes));
  assert_ok(KwMalloc(layout->node_count, &places));
  assert_ok(space->ops->number(space, places));
  for (PetscInt i = 0; i < SAMPLES; i++) {
    PetscReal x[KW_MAX_DIM];
    for (PetscInt d = 0; d < dim; d++) u[i][d] = gsl_rng_uniform_pos(rng);
    KwPatchEvaluate(&oracle->geometry->patches[i % patches], dim, u[i], x, NULL);
    memcpy(points + i * dim, x, (size_t)dim * sizeof *x);
  }
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (places[node] < 0) continue;
    const PetscInt function = OracleFind(oracle, ids[places[node]]);
    nodes[node] = gsl_rng_uniform(rng) - 0.5;
    for (PetscInt i = 0; i < SAMPLES; i++) want[i] += nodes[node] * OracleValue(oracle, function, i % patches, u[i]);
  }
  assert_ok(space->ops->change_basis(space, true, nodes));
  for (int round = 0; round < 4; round++) {
    Sample(space, nodes, points, got);
    for (PetscInt i = 0; i < SAMPLES; i++) assert_near(got[i], want[i], 1e-9);
    PetscInt item = 0;
    while (!((round % 2 ? space->layout->cells[item].flags : space->layout->node_flags[item]) & KW_ACTIVE)) item++;
    assert_ok(KwSpaceRefineMarked(space, round % 2, (KwList){1, &item}, &nodes));
  }
  (void)c;
  assert_ok(PetscFree(nodes));
  assert_ok(PetscFree(places));
  assert_ok(PetscFree(ids));
}

TEST(truncation_keeps_the_span_and_refinement_keeps_a_spline)
{
  ForAllMeshes(0, 2, CheckSpan);
}

static void CheckTruncatedFunctions(const OracleCase *c, KwSpace space, Oracle *oracle, gsl_rng *rng)
{
  const KwLayout *layout;

  (void)c, (void)rng;
  assert_ok(KwSpaceGetLayout(space, &layout));
  const KwSparse *rows = &layout->extraction;
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    for (PetscInt n = 0; layout->cells[cell].flags & KW_ACTIVE && n < layout->lines * (oracle->degree[0] + 1); n++) {
      const PetscInt piece = layout->line_start[cell * layout->lines + n % layout->lines] + n / layout->lines;
      PetscReal sum = 0;
      for (PetscInt k = rows->start[piece]; k < rows->start[piece + 1]; k++) {
        assert_true(rows->value[k] > 0 && layout->node_flags[rows->column[k]] & KW_ACTIVE);
        assert_true(space->gap == KW_GAP_NONE ||
                    layout->cells[cell].level - layout->node_level[rows->column[k]] <= space->gap);
        sum += rows->value[k];
      }
      assert_near(sum, 1, 1e-14);
    }
  }
  if (space->ops != &kw_hierarchical_space || space->gap == KW_GAP_NONE) return;
  OracleSetKraft(oracle, space);
  assert_true(OracleGap(oracle) <= space->gap);
}

TEST(truncated_functions_sum_to_one_and_span_few_levels_on_a_cell)
{
  ForAllMeshes(0, 3, CheckTruncatedFunctions);
}

TEST(cells_that_do_not_tile_are_refused)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-geometry interval -space_cells 2 -space_type hierarchical");
  const KwId cells[] = {{0, 0, {0}}, {1, 0, {2}}, {1, 0, {3}}, {0, 0, {1}}};

  assert_refused(KwLineageSetFromCells(solver->space, 2, cells), "is not covered");
  assert_refused(KwLineageSetFromCells(solver->space, 4, cells), "is not free of finer cells");
  assert_ok(KwLineageSetFromCells(solver->space, 3, cells));
  assert_refused(KwLineageAbsRefine(solver->space), "has no lineage");
  Drop(solver);
}

TEST(one_inner_cell_activates_nothing_and_the_loop_goes_on)
{
  for (PetscInt t = 1; t < COUNT(types); t++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF,
                              "smooth -space_cells 8 -space_type %s -estimator_type cell -adapt_max_steps 2", types[t]);
    assert_ok(KwSolverSolve(solver));
    assert_ok(KwSolverComputeErrors(solver, NULL, NULL));
    assert_ok(KwSpaceRefineCells(solver->space, 1, &(KwId){0, 0, {3, 4}}));
    (void)Finish(solver);
    assert_true(At(solver, 1, "dofs") == 121 && At(solver, 1, "cells") == 67 && At(solver, 2, "dofs") > 121);
    assert_near(At(solver, 1, "error_h1") / At(solver, 0, "error_h1"), 1, 1e-4);
    Drop(solver);
  }
}

TEST(the_quasi_interpolant_keeps_the_splines_of_level_0)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 12; trial++) {
    KwSolver solver = Prepare(PETSC_COMM_SELF,
                              "-geometry ../tests/data/geometry/pinwheel.txt -solve_type quasi_interpolant "
                              "-adapt_max_steps 0 -space_type %s -space_gap %s "
                              "-problem_exact (max(x-0.25,0)^3+abs(x))*(1+y+min(y+0.5,0)^3)",
                              types[trial % 3], trial % 2 ? "1" : "none");
    RefineRandomCells(solver->space, rng, 6, 20);
    assert_between(Last(Finish(solver), "error_h1"), 0, 1e-10);
    Drop(solver);
  }
  gsl_rng_free(rng);
}

/* Theorem 4.9: where level l is whole, the error is of order p + 1 in its cell size, whatever the mesh is elsewhere. */
TEST(the_quasi_interpolant_has_the_local_orders)
{
  for (PetscInt trial = 0; trial < 9; trial++) {
    const PetscInt p = 1 + trial / 3;
    PetscReal errors[2][2] = {{0}};
    for (int fine = 0; fine < 2; fine++) {
      KwSolver solver =
          Solve("-solve_type quasi_interpolant -problem_exact exp(x+y) -space_type %s -space_degree %d -space_cells %d "
                "-refine_where x<0.2 -refine_times 2 -adapt_max_steps 0",
                types[trial % 3], (int)p, 32 << fine);
      for (int i = 0; i < 400; i++) {
        const PetscReal x[] = {(i % 2 ? 0.85 : 0.05) + 0.1 * fmod(i * 0.618034, 1), 0.4 + 0.1 * fmod(i * 0.414214, 1)};
        PetscReal value;
        assert_ok(KwSolverEvaluate(solver, 1, x, &value, NULL));
        errors[i % 2][fine] += PetscSqr(value / exp(x[0] + x[1]) - 1);
      }
      Drop(solver);
    }
    for (int region = 0; region < 2; region++)
      assert_near(log2(errors[region][0] / errors[region][1]) / 2, p + 1, 0.25);
    assert_near(log2(errors[1][0] / errors[0][0]) / 2, 2 * (p + 1), 0.5);
  }
}

TEST(each_space_and_estimator_reaches_the_optimal_rate)
{
  const char *const ways[] = {"-estimator_type function", "-estimator_type cell", "-solve_type quasi_interpolant"};

  for (PetscInt trial = 0; trial < 18; trial++) {
    KwSolver solver = Solve("%s -space_degree 2 -adapt_max_dofs 8000 -space_type %s %s",
                            trial < 9 ? "lshape" : "wavefront", types[trial % 3], ways[trial / 3 % 3]);
    assert_true(Rate(solver) >= 0.9);
    Drop(solver);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_classical_basis_is_krafts),
                                     cmocka_unit_test(building_from_cells_gives_back_the_space),
                                     cmocka_unit_test(the_absorbing_basis_is_the_classical_one_of_positive_weight),
                                     cmocka_unit_test(truncation_keeps_the_span_and_refinement_keeps_a_spline),
                                     cmocka_unit_test(truncated_functions_sum_to_one_and_span_few_levels_on_a_cell),
                                     cmocka_unit_test(cells_that_do_not_tile_are_refused),
                                     cmocka_unit_test(one_inner_cell_activates_nothing_and_the_loop_goes_on),
                                     cmocka_unit_test(the_quasi_interpolant_keeps_the_splines_of_level_0),
                                     cmocka_unit_test(the_quasi_interpolant_has_the_local_orders),
                                     cmocka_unit_test(each_space_and_estimator_reaches_the_optimal_rate)};
  return RUN_TESTS(tests);
}
