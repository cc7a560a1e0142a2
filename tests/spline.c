/* Axes and rules, against GSL's B-splines on knot vectors written out in full. */
#include "spline/axis.h"
#include "spline/rule.h"
#include "support/testing.h"
#include <gsl/gsl_bspline.h>

enum { MOST_KNOTS = 1024, SPANS = 3, CELLS = 2 };

static const PetscReal breaks[] = {0, 0.1, 0.55, 1};
static const PetscInt continuity[] = {-1, 0, 2, -1};

typedef struct {
  KwAxis axis;
  PetscInt regularity;
} Case;

static gsl_bspline_workspace *WriteOut(const Case *c, PetscInt level)
{
  const PetscInt p = c->axis.degree, parts = CELLS * PetscPowInt(c->axis.split, level);
  double inner[MOST_KNOTS] = {0};
  size_t count = 1;

  for (PetscInt s = 0; s < SPANS; s++) {
    for (PetscInt i = s == 0; i < parts; i++) {
      const PetscInt repeats = p - (i ? c->regularity : PetscMin(c->regularity, continuity[s]));
      for (PetscInt r = 0; r < repeats; r++) inner[count++] = breaks[s] + (breaks[s + 1] - breaks[s]) * i / parts;
    }
  }
  inner[count++] = 1;
  gsl_bspline_workspace *splines = gsl_bspline_alloc((size_t)p + 1, count);
  const gsl_vector_view view = gsl_vector_view_array(inner, count);
  gsl_bspline_knots(&view.vector, splines);
  return splines;
}

static void ForAllAxes(void (*check)(const Case *))
{
  for (PetscInt p = 1; p <= KW_MAX_DEGREE; p++) {
    for (PetscInt split = 2; split <= 3; split++) {
      for (Case c = {.regularity = p - 1}; c.regularity >= 0; c.regularity -= 2) {
        assert_ok(KwAxisCreate(p, c.regularity, CELLS, split, SPANS, breaks, continuity, &c.axis));
        check(&c);
        assert_ok(KwAxisDestroy(&c.axis));
      }
    }
  }
}

static void CheckValues(const Case *c)
{
  const KwAxis *axis = &c->axis;
  const PetscInt p = axis->degree, level = 2;
  gsl_bspline_workspace *splines = WriteOut(c, level);
  gsl_matrix *all = gsl_matrix_alloc(gsl_bspline_ncoeffs(splines), 3);

  assert_int_equal(KwAxisFunctionCount(axis, level), gsl_bspline_ncoeffs(splines));
  for (int sample = 0; sample < 59; sample++) {
    PetscReal local, knots[2 * KW_MAX_DEGREE], values[KW_MAX_ORDER];
    const PetscReal u = (sample + 0.37) / 59;
    const KwIndex cell = KwAxisLocate(axis, level, u, &local), first = KwAxisFirstFunction(axis, level, cell);
    const PetscInt span = KwAxisSpan(axis, level, cell);
    const PetscReal width = (breaks[span + 1] - breaks[span]) / (PetscReal)axis->span_cells[level];
    gsl_bspline_deriv_eval(u, 2, all, splines);
    KwAxisLocalKnots(axis, level, KwAxisTypicalCell(axis, level, cell), knots);
    for (PetscInt order = 0; order <= 2; order++) {
      KwBsplineEvaluate(p, knots, order, local, values);
      for (PetscInt i = 0; i <= p; i++)
        assert_near(values[i], gsl_matrix_get(all, (size_t)(first + i), (size_t)order) * pow(width, order), 1e-10);
    }
    assert_true(KwAxisBreakpoint(axis, level, first + p) == cell &&
                KwAxisBreakpoint(axis, level, first + p + 1) == cell + 1);
  }
  gsl_matrix_free(all);
  gsl_bspline_free(splines);
}

TEST(values_and_derivatives_are_those_of_gsl)
{
  ForAllAxes(CheckValues);
}

static void CheckTwoScale(const Case *c)
{
  gsl_bspline_workspace *coarse = WriteOut(c, 1), *fine = WriteOut(c, 2);
  gsl_vector *parents = gsl_vector_alloc(gsl_bspline_ncoeffs(coarse)),
             *children = gsl_vector_alloc(gsl_bspline_ncoeffs(fine));
  KwParentCache cache = {0};

  for (int sample = 0; sample < 31; sample++) {
    gsl_bspline_eval((sample + 0.41) / 31, parents, coarse);
    gsl_bspline_eval((sample + 0.41) / 31, children, fine);
    for (KwIndex child = 0; child < (KwIndex)children->size; child++) {
      const KwParents found = KwAxisParents(&c->axis, 2, child, &cache);
      for (KwIndex i = 0, parent = found.first; i < found.count; i++, parent++) {
        parents->data[parent] -= found.weight[i] * children->data[child];
        assert_true(KwAxisFinerKnot(&c->axis, 1, parent) <= child);
        assert_true(child + c->axis.degree + 1 <= KwAxisFinerKnot(&c->axis, 1, parent + c->axis.degree + 1));
      }
    }
    for (size_t i = 0; i < parents->size; i++) assert_near(parents->data[i], 0, 1e-13);
  }
  gsl_vector_free(parents);
  gsl_vector_free(children);
  gsl_bspline_free(coarse);
  gsl_bspline_free(fine);
}

TEST(a_b_spline_is_the_sum_of_its_children)
{
  ForAllAxes(CheckTwoScale);
}

static void CheckDual(const Case *c)
{
  const PetscInt p = c->axis.degree;
  const KwRule rule = KwRuleGauss(p + 1);
  PetscReal knots[2 * KW_MAX_DEGREE], values[KW_MAX_ORDER], dual[KW_MAX_ORDER],
      products[KW_MAX_ORDER][KW_MAX_ORDER] = {{0}};

  KwAxisLocalKnots(&c->axis, 1, 6, knots);
  for (PetscInt q = 0; q < rule.count; q++) {
    KwBsplineEvaluate(p, knots, 0, rule.point[q], values);
    KwBsplineDual(p, knots, rule.point[q], dual);
    for (PetscInt i = 0; i <= p; i++)
      for (PetscInt j = 0; j <= p; j++) products[i][j] += rule.weight[q] * dual[i] * values[j];
  }
  /* A functional is exact but for its condition, which is that of extrapolating by up to p cells. */
  for (PetscInt i = 0; i <= p; i++)
    for (PetscInt j = 0; j <= p; j++) assert_near(products[i][j], i == j, 1e-14 * pow(4.0 * p, p));
}

TEST(the_dual_functionals_are_dual)
{
  ForAllAxes(CheckDual);
}

TEST(gauss_rules_are_exact_to_rounding)
{
  for (PetscInt n = 1; n <= KW_MAX_POINTS; n++) {
    const KwRule rule = KwRuleGauss(n);
    for (PetscInt power = 0; power < 2 * n; power++) {
      PetscReal integral = 0;
      for (PetscInt q = 0; q < n; q++) integral += rule.weight[q] * pow(rule.point[q], power);
      assert_near(integral, 1.0 / (power + 1), 2e-14);
    }
  }
}

TEST(indices_hold_more_than_fifty_levels)
{
  KwAxis axis;

  assert_ok(KwAxisCreate(8, 0, 16, 2, SPANS, breaks, continuity, &axis));
  assert_true(axis.levels > 51);
  const KwIndex last = KwAxisCellCount(&axis, 51) - 1;
  assert_true(last == ((KwIndex)48 << 51) - 1);
  assert_true(KwAxisBreakpoint(&axis, 51, KwAxisFunctionCount(&axis, 51) - 1) == last);
  assert_ok(KwAxisDestroy(&axis));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(values_and_derivatives_are_those_of_gsl),
      cmocka_unit_test(a_b_spline_is_the_sum_of_its_children), cmocka_unit_test(the_dual_functionals_are_dual),
      cmocka_unit_test(gauss_rules_are_exact_to_rounding), cmocka_unit_test(indices_hold_more_than_fifty_levels)};
  return RUN_TESTS(tests);
}
