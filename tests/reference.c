/* The last steps of runs by GeoPDEs (de Falco, Vazquez and others; 53ae5ca1) and its hierarchical package (67a5c42),
   with our closure of the gap. Each step depends on all the marks before it. */
#include "support/solving.h"
#include <gsl/gsl_bspline.h>
#include <gsl/gsl_integration.h>

static const struct {
  const char *options;
  int steps;
  double dofs, cells, estimator, error_h1, error_l2;
} runs[] = {
    {"-geometry interval -problem_exact atan(50*(x-0.4)) -space_cells 8", 12, 132, 129, 5.0565174e-04, 7.8273732e-05,
     2.0539230e-07},
    {"-problem_exact exp(-100*((x-0.5)^2+(y-0.5)^2)) -space_degree 2", 8, 1644, 1744, 3.5976940e-02, 3.0493452e-03,
     8.8563172e-06},
    {"-problem_exact exp(-100*((x-0.5)^2+(y-0.5)^2)) -space_split 3", 3, 609, 624, 2.3940578e-02, 2.6677383e-03,
     1.2921605e-05},
    {"-problem_exact atan(25*(x-y)) -space_gap 2", 7, 2971, 3328, 3.6145768e-02, 3.5383701e-03, 9.4332449e-06},
    {"-problem_exact atan(25*(x-y)) -space_degree 3,4 -space_regularity 1,2 -space_cells 3,4 -mark_type maximum", 3,
     626, 138, 7.6934727e+00, 5.4914925e-01, 4.2368844e-03},
    {"lshape", 4, 699, 570, 9.6977615e-02, 6.5630268e-03, 3.0118010e-05},
    {"lshape -space_degree 2 -space_gap none -mark_theta 0.8", 4, 252, 228, 8.8713537e-02, 9.2102009e-03,
     1.0766485e-04},
    {"-geometry geometry/ring.txt -problem_exact exp(-20*((x-1.7)^2+(y-0.3)^2)) -problem_diffusion 1+x*y/2 "
     "-problem_neumann_sides 2,3",
     7, 481, 406, 3.5213287e-02, 4.8558719e-03, 7.7931610e-05},
    {"-geometry cube -problem_exact exp(-100*((x-0.5)^2+(y-0.5)^2+(z-0.5)^2)) -space_degree 2", 4, 4664, 4656,
     2.2666253e-01, 1.4752849e-02, 1.2154465e-04},
    {"-problem_exact atan(25*(x-y)) -space_type hierarchical -estimator_type cell -space_degree 2", 12, 4478, 5296,
     1.2001350e-01, 1.3919105e-02, 2.2751782e-05},
    {"-problem_exact atan(25*(x-y)) -space_type hierarchical -space_gap none", 9, 3577, 3916, 1.5071481e-02,
     1.6088791e-03, 2.9040360e-06},
    {"-problem_exact exp(-100*((x-0.5)^2+(y-0.5)^2)) -space_type truncated -estimator_type cell", 9, 969, 1156,
     3.9844394e-03, 5.5076660e-04, 2.5972078e-06},
};

static void Repeat(PetscInt i, const char variant[])
{
  KwSolver solver = Solve("%s -adapt_max_steps %d -estimator_variant %s -error_quadrature_points p+1 -ksp_rtol 1e-12",
                          runs[i].options, runs[i].steps, variant);

  assert_near(Last(solver, "dofs"), runs[i].dofs, 0);
  assert_near(Last(solver, "cells"), runs[i].cells, 0);
  assert_near(Last(solver, "estimator") / runs[i].estimator, 1, 1e-5);
  assert_near(Last(solver, "error_h1") / runs[i].error_h1, 1, 1e-5);
  assert_near(Last(solver, "error_l2") / runs[i].error_l2, 1, 1e-5);
  Drop(solver);
}

TEST(geopdes_is_repeated)
{
  for (PetscInt i = 0; i < COUNT(runs); i++) Repeat(i, "geopdes");
}

/* By cells, with a = 1, smooth splines and no boundary data to speak of, the two estimators are one. */
TEST(the_standard_estimator_repeats_it_where_they_agree)
{
  Repeat(COUNT(runs) - 1, "standard");
}

/* For a cubic of the unit interval, with 4 cells on level 0: its support's length, and its integral against x^power. */
static double Moment(PetscInt level, PetscInt64 index, int power, double *length)
{
  const size_t cells = (size_t)4 << level;
  gsl_bspline_workspace *splines = gsl_bspline_alloc(4, cells + 1);
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(4);
  gsl_vector *values = gsl_vector_alloc(cells + 3);
  double sum = 0, x, weight;

  gsl_bspline_knots_uniform(0, 1, splines);
  *length = gsl_vector_get(splines->knots, (size_t)index + 4) - gsl_vector_get(splines->knots, (size_t)index);
  for (size_t q = 0; q < 4 * cells; q++) {
    const size_t cell = q / 4;
    gsl_integration_glfixed_point((double)cell / (double)cells, (double)(cell + 1) / (double)cells, q % 4, &x, &weight,
                                  rule);
    gsl_bspline_eval(x, values, splines);
    sum += weight * pow(x, power) * gsl_vector_get(values, (size_t)index);
  }
  gsl_vector_free(values);
  gsl_integration_glfixed_table_free(rule);
  gsl_bspline_free(splines);
  return sum;
}

/* For U = 0, the residual is f = x y^2. */
TEST(the_default_estimator_is_its_definition_on_a_graded_mesh)
{
  KwSolver solver =
      Prepare(PETSC_COMM_SELF, "-problem_source x*y^2 -problem_diffusion 5 -refine_where x+y<0.4 -refine_times 3");
  PetscReal *weights, square = 0;
  KwId *functions;
  PetscInt n;

  assert_ok(KwSolverSolve(solver));
  assert_ok(PetscArrayzero(solver->step.pieces, solver->space->layout->piece_count));
  assert_ok(KwSolverEstimate(solver, NULL));
  assert_ok(KwLineageListActive(solver->space, &n, &functions));
  assert_ok(PetscMalloc1(n, &weights));
  assert_ok(KwLineageGetWeights(solver->space, weights));
  for (PetscInt i = 0; i < n; i++) {
    double width, height;
    const double integral = Moment(functions[i].level, functions[i].index[0], 2, &width) *
                            Moment(functions[i].level, functions[i].index[1], 4, &height);
    square += weights[i] * 2 * width * height / 16 * integral / 5;
  }
  assert_near(PetscSqr(Last(solver, "estimator")) / square, 1, 1e-12);
  assert_ok(PetscFree(functions));
  assert_ok(PetscFree(weights));
  Drop(solver);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(geopdes_is_repeated),
                                     cmocka_unit_test(the_standard_estimator_repeats_it_where_they_agree),
                                     cmocka_unit_test(the_default_estimator_is_its_definition_on_a_graded_mesh)};
  return RUN_TESTS(tests);
}
