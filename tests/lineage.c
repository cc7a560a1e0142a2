/* Lineages against the paper's definitions, and against known counts. */
#include "base/text.h"
#include "support/oracle.h"
#include <gsl/gsl_linalg.h>

enum { SEEDS = 3, ROUNDS = 6 };

static PetscInt DrawFunctions(KwSpace space, gsl_rng *rng, PetscInt levels, KwId drawn[MOST_DRAWN])
{
  PetscInt n;
  KwId *active;

  assert_ok(KwLineageListActive(space, &n, &active));
  const PetscInt count = DrawIds(rng, levels, n, active, drawn);
  assert_ok(PetscFree(active));
  return count;
}

/* Algorithm 6. */
static void OracleGCRefine(Oracle *oracle, PetscInt n, const KwId marks[])
{
  for (PetscInt i = 0; i < n; i++)
    if (OracleIsActive(oracle, OracleFind(oracle, marks[i])))
      OracleGCSingleRefine(oracle, OracleFind(oracle, marks[i]));
}

static void AssertSameVerdicts(const Oracle *oracle, KwSpace space)
{
  PetscBool absorbing;
  PetscInt gap;

  AssertAgrees(oracle, space);
  assert_ok(KwLineageIsAbsorbing(space, &absorbing));
  assert_ok(KwLineageGetGap(space, &gap));
  assert_int_equal(absorbing, OracleIsAbsorbing(oracle));
  assert_int_equal(gap, OracleGap(oracle));
}

static void ForAllCases(void (*check)(KwSolver solver, Oracle *oracle, gsl_rng *rng), PetscInt seeds)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < seeds * ORACLE_CASES; trial++) {
    const OracleCase *c = &oracle_cases[trial % ORACLE_CASES];
    KwSolver solver = Prepare(PETSC_COMM_SELF, "%s", c->options);
    Oracle oracle = OracleCreate(solver->space, c->levels);
    gsl_rng_set(rng, (unsigned long)trial + 1);
    check(solver, &oracle, rng);
    OracleDestroy(&oracle);
    Drop(solver);
  }
  gsl_rng_free(rng);
}

static void CheckGARefine(KwSolver solver, Oracle *oracle, gsl_rng *rng)
{
  for (int round = 0; round < ROUNDS; round++) {
    KwId marks[2 * MOST_DRAWN];
    const PetscInt n = DrawFunctions(solver->space, rng, oracle->levels, marks);
    OracleGCRefine(oracle, n, marks);
    OracleAbsRefine(oracle);
    /* The space gets them in the other order, and twice, by another copy where there is one. */
    for (PetscInt i = 0; i < n; i++)
      marks[2 * n - 1 - i] = oracle->copies[oracle->copies[OracleFind(oracle, marks[i])].next].id;
    assert_ok(KwLineageGARefine(solver->space, round % 2 ? n : 2 * n, round % 2 ? marks + n : marks));
    AssertSameVerdicts(oracle, solver->space);
    assert_true(OracleIsAbsorbing(oracle));
    assert_true(oracle->gap == KW_GAP_NONE || OracleGap(oracle) <= oracle->gap);
  }
}

TEST(garefine_is_the_papers_in_any_order_of_marks)
{
  ForAllCases(CheckGARefine, SEEDS);
}

static void CheckParts(KwSolver solver, Oracle *oracle, gsl_rng *rng)
{
  KwSpace space = solver->space;
  KwId marks[MOST_DRAWN];

  for (int round = 0; round < ROUNDS; round++) {
    const PetscInt drawn = DrawFunctions(space, rng, oracle->levels, marks), n = round % 2 ? drawn : PetscMin(drawn, 1);
    const bool control = round < ROUNDS / 2;
    if (!n) continue;
    if (round % 2) assert_ok((control ? KwLineageGCRefine : KwLineageRefine)(space, n, marks));
    else assert_ok((control ? KwLineageGCSingleRefine : KwLineageSingleRefine)(space, marks[0]));
    if (control) OracleGCRefine(oracle, n, marks);
    for (PetscInt i = 0; i < n; i++)
      if (OracleIsActive(oracle, OracleFind(oracle, marks[i])))
        OracleSingleRefine(oracle, OracleFind(oracle, marks[i]));
    AssertSameVerdicts(oracle, space);
  }
  assert_ok(KwLineageAbsRefine(space));
  OracleAbsRefine(oracle);
  AssertSameVerdicts(oracle, space);
}

TEST(algorithms_1_to_6_are_the_papers)
{
  ForAllCases(CheckParts, SEEDS);
}

static void CheckClose(KwSolver solver, Oracle *oracle, gsl_rng *rng)
{
  KwId marks[MOST_DRAWN], *refined;
  PetscInt n;

  for (int round = 0; round < ROUNDS; round++) {
    n = DrawFunctions(solver->space, rng, oracle->levels, marks);
    assert_ok(KwLineageRefine(solver->space, n, marks));
  }
  assert_ok(KwLineageListRefined(solver->space, &n, &refined));
  for (PetscInt i = 0; i < n; i++) {
    OracleGCRefine(oracle, 1, &refined[i]);
    if (i + 1 == n || refined[i + 1].level > refined[i].level) OracleAbsRefine(oracle);
  }
  assert_ok(KwLineageClose(solver->space));
  AssertSameVerdicts(oracle, solver->space);
  for (PetscInt i = 0; i < n; i++) assert_true(oracle->refined[OracleFind(oracle, refined[i])]);
  assert_true(OracleIsAbsorbing(oracle) && (oracle->gap == KW_GAP_NONE || OracleGap(oracle) <= oracle->gap));
  assert_ok(PetscFree(refined));
}

TEST(closing_a_lineage_is_proposition_9_4)
{
  ForAllCases(CheckClose, 1);
}

static void DrawPoint(const Oracle *oracle, gsl_rng *rng, KwId near, PetscInt *patch, double u[KW_MAX_DIM])
{
  const Copy *copy = &oracle->copies[OracleFind(oracle, near)];

  for (unsigned long hops = gsl_rng_uniform_int(rng, 12); hops > 0; hops--) copy = &oracle->copies[copy->next];
  *patch = copy->id.patch;
  for (PetscInt d = 0; d < oracle->dim; d++)
    u[d] = copy->knots[d][0] + gsl_rng_uniform_pos(rng) * (copy->knots[d][oracle->degree[d] + 1] - copy->knots[d][0]);
}

/* Sample the old and the new basis at points spread over the supports. In a QR decomposition the new functions must
   each add a direction, and the old ones after them none. */
static void CheckBasis(KwSolver solver, Oracle *oracle, gsl_rng *rng)
{
  KwId marks[MOST_DRAWN], *ids, *old = NULL;
  PetscInt n, old_count = 0;

  for (int round = 0; round < (oracle->dim == 3 ? 2 : 3); round++) {
    assert_ok(PetscFree(old));
    assert_ok(KwLineageListActive(solver->space, &old_count, &old));
    n = DrawFunctions(solver->space, rng, oracle->levels, marks);
    assert_ok(KwLineageGARefine(solver->space, n, marks));
  }
  assert_ok(KwLineageListActive(solver->space, &n, &ids));
  gsl_matrix *values = gsl_matrix_alloc(8 * (size_t)n, (size_t)n + (size_t)old_count);
  gsl_vector *weights = gsl_vector_alloc((size_t)n), *tau = gsl_vector_alloc(values->size2);
  PetscInt *functions;
  assert_ok(KwMalloc(n + old_count, &functions));
  for (PetscInt j = 0; j < n + old_count; j++) functions[j] = OracleFind(oracle, j < n ? ids[j] : old[j - n]);
  assert_ok(KwLineageGetWeights(solver->space, weights->data));
  assert_true(gsl_vector_min(weights) > 0);
  for (size_t i = 0; i < values->size1; i++) {
    double u[KW_MAX_DIM] = {0}, sum = 0;
    PetscInt patch;
    DrawPoint(oracle, rng, ids[i % (size_t)n], &patch, u);
    for (PetscInt j = 0; j < n + old_count; j++)
      gsl_matrix_set(values, i, (size_t)j, OracleValue(oracle, functions[j], patch, u));
    for (PetscInt j = 0; j < n; j++) sum += weights->data[j] * gsl_matrix_get(values, i, (size_t)j);
    assert_near(sum, 1, 1e-13);
  }
  gsl_linalg_QR_decomp(values, tau);
  for (size_t j = 0; j < values->size2; j++) {
    if (j < (size_t)n) assert_true(fabs(gsl_matrix_get(values, j, j)) > 1e-6);
    for (size_t i = (size_t)n; i <= j; i++) assert_near(gsl_matrix_get(values, i, j), 0, 1e-11);
  }
  gsl_matrix_free(values);
  gsl_vector_free(weights);
  gsl_vector_free(tau);
  assert_ok(PetscFree(functions));
  assert_ok(PetscFree(ids));
  assert_ok(PetscFree(old));
}

TEST(bases_are_independent_and_nested_and_their_weights_sum_to_one)
{
  ForAllCases(CheckBasis, 1);
}

/* The hardest marks are single ones on the finest level. The cost of each must not grow with the depth. */
TEST(growth_is_within_a_constant_of_the_marks)
{
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);

  for (PetscInt trial = 0; trial < 8; trial++) {
    const PetscInt p = 1 + trial % 4, gap = 1 + trial / 4;
    KwSolver solver =
        Prepare(PETSC_COMM_SELF, "-geometry geometry/lshape.txt -space_degree %d -space_gap %d", (int)p, (int)gap);
    PetscInt first, n;
    assert_ok(KwSpaceGetSize(solver->space, &first, NULL, NULL));
    for (PetscInt marked = 1; marked <= 50; marked++) {
      KwId *active;
      assert_ok(KwLineageListActive(solver->space, &n, &active));
      assert_ok(KwLineageGARefine(solver->space, 1, &active[n - 1 - (PetscInt)gsl_rng_uniform_int(rng, 4)]));
      assert_ok(PetscFree(active));
      assert_ok(KwSpaceGetSize(solver->space, &n, NULL, NULL));
      /* Each level refines a block of 4p + 2 cells a side at most, and each cell adds three functions. */
      assert_true(n - first <= marked * 3 * PetscSqr(4 * p + 2));
    }
    Drop(solver);
  }
  gsl_rng_free(rng);
}

static void CheckCounts(KwSpace space, char *numbers)
{
  PetscErrorCode (*const lists[])(KwSpace, PetscInt *, KwId **) = {KwLineageListActive, KwLineageListRefined,
                                                                   KwSpaceListCells};
  PetscInt counts[KW_MAX_LEVELS][3] = {{0}}, gap, levels;

  for (PetscInt k = 0, n; k < COUNT(lists); k++) {
    KwId *ids;
    assert_ok(lists[k](space, &n, &ids));
    for (PetscInt i = 0; i < n; i++) counts[ids[i].level][k]++;
    assert_ok(PetscFree(ids));
  }
  assert_ok(KwLineageGetGap(space, &gap));
  assert_ok(KwSpaceGetSize(space, NULL, NULL, &levels));
  assert_int_equal(gap, strtol(numbers, &numbers, 10));
  for (PetscInt i = 0; i < 3 * levels; i++) assert_int_equal(counts[i / 3][i % 3], strtol(numbers, &numbers, 10));
  assert_string_equal(numbers, "");
}

static void RefineListed(KwSpace space, char *numbers)
{
  KwId marks[16] = {{0}};
  PetscInt n = 0;

  for (; *numbers; n++) {
    marks[n].level = (PetscInt)strtol(numbers, &numbers, 10);
    for (PetscInt d = 0; d < space->grid.dim; d++) marks[n].index[d] = strtoll(numbers, &numbers, 10);
  }
  assert_ok(KwLineageGARefine(space, n, marks));
}

TEST(known_counts_are_met)
{
  char message[KW_MESSAGE_SIZE], *text = KwTextRead(DATA("lineage-counts.txt"), message), *rest = NULL;
  KwSolver solver = NULL;
  int checked = 0;

  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    if (line[0] == 'c') {
      Drop(solver);
      solver = Prepare(PETSC_COMM_SELF, "%s", line + 4);
    }
    if (solver && line[0] == 'm') RefineListed(solver->space, line + 4);
    if (solver && line[0] == 'w') CheckCounts(solver->space, line + 4), checked++;
  }
  assert_true(checked > 40);
  Drop(solver);
  free(text);
}

TEST(bad_marks_are_refused_and_change_nothing)
{
  KwSolver solver = Prepare(PETSC_COMM_SELF, "-geometry interval -space_degree 2");
  KwSpace space = solver->space;
  PetscInt functions;

  assert_refused(KwLineageSingleRefine(space, (KwId){0, 0, {6}}), "there is no function of level 0");
  assert_refused(KwLineageGARefine(space, 2, (KwId[]){{0, 0, {2}}, {1, 0, {2}}}), "is not active");
  assert_refused(KwSpaceRefineCells(space, 1, &(KwId){0, 1, {0}}), "there is no cell");
  assert_ok(KwSpaceGetSize(space, &functions, NULL, NULL));
  assert_int_equal(functions, 6);
  assert_ok(KwLineageSingleRefine(space, (KwId){0, 0, {1}}));
  assert_refused(KwSolverSolve(solver), "not absorbing");
  for (KwId corner = {0}; corner.level < space->grid.levels - 1; corner.level++)
    assert_ok(KwLineageSingleRefine(space, corner));
  assert_refused(KwLineageSingleRefine(space, (KwId){.level = space->grid.levels - 1}), "is the deepest");
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(garefine_is_the_papers_in_any_order_of_marks),
                                     cmocka_unit_test(algorithms_1_to_6_are_the_papers),
                                     cmocka_unit_test(closing_a_lineage_is_proposition_9_4),
                                     cmocka_unit_test(bases_are_independent_and_nested_and_their_weights_sum_to_one),
                                     cmocka_unit_test(growth_is_within_a_constant_of_the_marks),
                                     cmocka_unit_test(known_counts_are_met),
                                     cmocka_unit_test(bad_marks_are_refused_and_change_nothing)};
  return RUN_TESTS(tests);
}
