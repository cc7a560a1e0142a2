/* The assembled operator, on one rank and on three: its rows against the form itself, which uses no stencils. */
#include "solvers/loop/solve.h"
#include "solvers/system/assembled.h"
#include "support/drawn.h"

#define ONE_MESH " -adapt_max_steps 0 -error_bound none -error_norms none"

/* All have Kronecker products, on some patches at least. */
static const char *const regular[] = {
    "-problem_source 1 -space_cells 20 -refine_where x<y -refine_times 2",
    "-problem_source 1 -space_cells 26 -space_degree 8,7 -refine_where hypot(x,y)<0.3 -refine_times 2",
    "-problem_source 1 -space_cells 14 -space_degree 4 -space_regularity 2 -space_split 3 -refine_where x+y<0.3",
    "-problem_source 1 -problem_diffusion_xx 3 -problem_diffusion_xy 1 -problem_reaction 7 -space_cells 12 "
    "-problem_robin_sides 1,4 -space_gap none -refine_where x<0.1 -refine_times 3",
    "-problem_source 1 -problem_periodic 1,2 -space_cells 12 -quadrature_points 3 -refine_where x<y/4",
    "-problem_source 1 -geometry geometry/quadrants.txt -problem_diffusion_1 1e6 -problem_diffusion_2 2+x "
    "-space_cells 10 -refine_where hypot(x,y)<0.3 -refine_times 3",
    "-problem_source 1 -geometry ../tests/data/geometry/turned-cubes.txt -space_degree 2 -refine_where x+y+z<0.5",
    "-problem_source 1 -geometry cube -space_degree 4,2,3 -space_cells 7 -refine_where x+y+z<0.3 -refine_times 2",
    "-problem_source 1 -geometry interval -space_degree 5 -space_cells 30 -refine_where x<0.5 -refine_times 9"};

/* The form applied to a rough spline, less the matrix times it, is 0 in each row. */
static void AssertMatrixIsForm(const KwOperator *op)
{
  const KwLayout *layout = op->quadrature.layout;
  PetscReal *nodes, *pieces, *moments, worst;
  KwLoad none = {0};
  Vec x, form, rest;

  assert_ok(PetscCalloc4(layout->node_count, &nodes, layout->piece_count, &pieces, layout->node_count, &moments,
                         layout->node_count, &none.by_node));
  for (PetscInt i = 0; i < layout->node_count; i++)
    if (layout->node_flags[i] & KW_ACTIVE) nodes[i] = sin(PetscSqr(1.0 + layout->key[i]));
  KwLayoutExtract(layout, nodes, pieces);
  assert_ok(KwLoadResidual(op->quadrature, &none, pieces, moments));
  assert_ok(MatCreateVecs(op->matrix, &x, &form));
  assert_ok(VecDuplicate(x, &rest));
  assert_ok(op->ops->gather_moments(op, moments, form));
  assert_ok(op->ops->lift(op, none.by_node, nodes, rest));
  assert_ok(VecAXPY(form, -1, rest));
  assert_ok(op->ops->gather(op, nodes, x));
  assert_ok(MatMultAdd(op->matrix, x, form, rest));
  assert_ok(MatGetDiagonal(op->matrix, x));
  assert_ok(VecPointwiseDivide(rest, rest, x));
  assert_ok(VecNorm(rest, NORM_INFINITY, &worst));
  assert_between(worst, 0, 1e-11);
  assert_ok(VecDestroy(&x));
  assert_ok(VecDestroy(&form));
  assert_ok(VecDestroy(&rest));
  assert_ok(PetscFree4(nodes, pieces, moments, none.by_node));
}

static bool HasEntries(KwSolver solver)
{
  PetscBool has;

  assert_ok(MatHasOperation(solver->galerkin.op.matrix, MATOP_GET_ROW, &has));
  return has;
}

static void AssertBothMatricesAreForm(KwSolver solver)
{
  KSP ksp;

  AssertMatrixIsForm(&solver->galerkin.op);
  assert_ok(KwSolverGetKSP(solver, &ksp));
  assert_true(HasEntries(solver));
  AssertMatrixIsForm(&solver->galerkin.op);
}

TEST(rows_are_the_form_on_drawn_problems)
{
  int checked = 0;

  for (unsigned seed = 0; seed < 44; seed++) {
    KwSolver solver = DrawProblem(seed % 3 ? PETSC_COMM_SELF : PETSC_COMM_WORLD, seed, 0);
    if (solver->galerkin.op.ops == &kw_assembled_operator && !KwProblemIsSingular(solver->problem)) {
      AssertBothMatricesAreForm(solver);
      checked++;
    }
    Drop(solver);
  }
  assert_true(checked > 30);
}

/* A run drops its last system. */
static KwSolver FinishWithSystem(KwSolver solver)
{
  assert_ok(KwStepRestoreSystem(Finish(solver)));
  return solver;
}

static bool HasKroneckerProducts(KwSolver solver)
{
  KwKronecker kronecker;
  int any = 0;

  assert_ok(KwKroneckerCreate(solver->galerkin.op.quadrature, &kronecker));
  for (PetscInt p = 0; p < solver->problem->geometry->patch_count; p++) any |= kronecker.patches[p].serves;
  assert_ok(KwKroneckerDestroy(&kronecker));
  return any;
}

TEST(kronecker_products_are_the_form)
{
  for (PetscInt i = 0; i < 2 * COUNT(regular); i++) {
    KwSolver solver =
        FinishWithSystem(Prepare(i % 2 ? PETSC_COMM_WORLD : PETSC_COMM_SELF, "%s" ONE_MESH, regular[i / 2]));
    assert_true(i % 2 || HasKroneckerProducts(solver));
    assert_false(HasEntries(solver));
    AssertBothMatricesAreForm(solver);
    Drop(solver);
  }
}

/* One cycle's result depends on the rows of every level. The second coefficient is 1 too, but does not say so. */
TEST(the_multigrid_is_the_same_from_cell_matrices)
{
  const char *const spaces[] = {"-space_cells 12", "-space_degree 6 -space_cells 9",
                                "-geometry cube -space_degree 2 -space_cells 5"};

  for (PetscInt i = 0; i < COUNT(spaces); i++) {
    PetscReal errors[2];
    for (int general = 0; general < 2; general++) {
      KwSolver solver =
          FinishWithSystem(Prepare(PETSC_COMM_WORLD,
                                   "%s -problem_exact sin(5*x)*exp(y) -problem_diffusion %s -refine_where x+y<0.4 "
                                   "-refine_times 2 -adapt_max_steps 0 -error_bound none -ksp_type preonly",
                                   spaces[i], general ? "1+1e-30*x" : "1"));
      assert_true(HasKroneckerProducts(solver) == !general);
      errors[general] = Last(solver, "error_h1");
      Drop(solver);
    }
    assert_near(errors[0] / errors[1], 1, 1e-4);
  }
}

TEST(a_preconditioner_that_needs_entries_gets_them)
{
  KwSolver want = FinishWithSystem(Prepare(PETSC_COMM_SELF, "lshape -adapt_max_steps 4 -ksp_rtol 1e-13"));
  KwSolver solver =
      FinishWithSystem(Prepare(PETSC_COMM_WORLD, "lshape -adapt_max_steps 4 -ksp_rtol 1e-13 -pc_type bjacobi"));

  assert_true(HasEntries(solver) && !HasEntries(want));
  AssertMatrixIsForm(&solver->galerkin.op);
  AssertSameHistory(solver, want, 1e-7);
  Drop(solver);
  Drop(want);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(rows_are_the_form_on_drawn_problems),
                                     cmocka_unit_test(kronecker_products_are_the_form),
                                     cmocka_unit_test(the_multigrid_is_the_same_from_cell_matrices),
                                     cmocka_unit_test(a_preconditioner_that_needs_entries_gets_them)};
  return RUN_TESTS(tests);
}
