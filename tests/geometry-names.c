/* Names of sides and subdomains, in the library and in options. */
#include "geometry/names.h"
#include "io/options/settings.h"
#include "support/testing.h"

#define BLOCKS DATA("geometry/named-blocks.txt")

static void CheckNumbers(KwGeometry geometry, KwRegionKind kind, const char list[], const char expected[])
{
  PetscInt count, *numbers;
  char text[64] = "";

  assert_ok(KwGeometryFindRegions(geometry, kind, list, &count, &numbers));
  for (PetscInt i = 0; i < count; i++) text[i] = (char)('0' + numbers[i]);
  assert_string_equal(text, expected);
  assert_ok(PetscFree(numbers));
}

TEST(names_stand_for_numbers)
{
  KwGeometry geometry;
  PetscInt count, *numbers;

  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, BLOCKS, &geometry));
  CheckNumbers(geometry, KW_SIDES, "Interface , INLET,1", "12");
  CheckNumbers(geometry, KW_SUBDOMAINS, "boundary_layer", "1");
  CheckNumbers(geometry, KW_SUBDOMAINS, "AUßEN wand", "2");
  /* The top is part of the sides, so the number 3 stands for two classes. */
  CheckNumbers(geometry, KW_SIDES, "top", "4");
  CheckNumbers(geometry, KW_SIDES, "sides", "45");
  CheckNumbers(geometry, KW_SIDES, "3", "45");
  assert_string_equal(KwGeometryNamesOf(geometry, KW_SIDES, 4).text, "sides, 3, top");
  assert_refused(KwGeometryFindRegions(geometry, KW_SIDES, "outlet", &count, &numbers), "it has inlet, interface");
  assert_refused(KwGeometryFindRegions(geometry, KW_SUBDOMAINS, "inlet", &count, &numbers), "is a side, but");
  assert_refused(KwGeometryFindRegions(geometry, KW_SUBDOMAINS, "2nd_block", &count, &numbers), "no subdomain named");
  assert_refused(KwGeometryFindRegions(geometry, KW_SIDES, "6", &count, &numbers), "no side 6");
  assert_ok(KwGeometryDestroy(&geometry));
}

TEST(keywords_may_have_names_after_them)
{
  const char *text = "1 1 1\nrod\n1\n2\n0 0 1 1\n0 1\n1 1\nBOUNDARY 7 (hot end)\n1\n1 1\nBOUNDARY 2: Hot_End\n1\n1 2\n"
                     "BOUNDARY 3 tip\n1\n1 2\nBOUNDARY 4 void\n0\n";
  KwGeometry geometry;
  PetscInt count, *numbers;

  assert_ok(KwGeometryCreateFromText(PETSC_COMM_WORLD, "name", text, &geometry));
  CheckNumbers(geometry, KW_SIDES, "tip,3,7", "27");
  CheckNumbers(geometry, KW_SUBDOMAINS, "rod", "1");
  assert_refused(KwGeometryFindRegions(geometry, KW_SIDES, "hot_end", &count, &numbers), "could mean \"hot end\" or");
  assert_refused(KwGeometryFindRegions(geometry, KW_SIDES, "void", &count, &numbers), "puts nothing in it");
  assert_ok(KwGeometryDestroy(&geometry));
}

/* An options file, and one option on the command line. */
static PetscErrorCode Resolve(const char file[], const char name[], const char value[], KwSettings *settings)
{
  const char *const arguments[] = {"knotwork", ScratchFile("case.opts", file, strlen(file)), name, value};
  KwGeometry geometry;

  *settings = KwSettingsRead(name ? 4 : 2, arguments, NULL);
  assert_ok(KwSettingsCheck(*settings, PETSC_COMM_WORLD));
  assert_ok(KwGeometryCreateFromFile(PETSC_COMM_WORLD, BLOCKS, &geometry));
  const PetscErrorCode status = KwSettingsResolveNames(*settings, geometry);
  assert_ok(KwGeometryDestroy(&geometry));
  return status;
}

TEST(options_take_names)
{
  const char *file = "-problem_dirichlet_Inlet,2 x\n-problem_neumann_sides SIDES\n-problem_neumann_3 y\n"
                     "-problem_diffusion_außen-wand 2\n";
  KwSettings settings;

  assert_ok(Resolve(file, "-problem_dirichlet_interface", "7", &settings));
  assert_string_equal(KwSettingsString(settings, "-problem_dirichlet_1"), "x");
  assert_string_equal(KwSettingsString(settings, "-problem_dirichlet_2"), "7");
  assert_string_equal(KwSettingsString(settings, "-problem_neumann_sides"), "4,5");
  assert_string_equal(KwSettingsString(settings, "-problem_neumann_5"), "y");
  assert_string_equal(KwSettingsString(settings, "-problem_diffusion_2"), "2");
  KwSettingsDestroy(&settings);
}

TEST(mistakes_with_names_are_refused)
{
  static const char *const mistakes[][2] = {
      {"-problem_dirichlet_outlet 1", "case.opts:1: -problem_dirichlet_outlet: the geometry has no side named"},
      {"-problem_robin_coeficient 1", "did you mean -problem_robin_coefficient?"},
      {"-problem_robin_coeficient_inlet 1", "did you mean -problem_robin_coefficient_inlet?"},
      {"-problem_dirichlet_inlet 1\n-problem_dirichlet_1 2", "given twice"},
      {"-problem_neumann_sides inlet\n-problem_robin_sides 1,2", "side 1 is a Neumann side too"},
      {"-problem_neumann_sides 1", "could also be -problem_neumann on the side named \"sides\""}};

  for (int i = 0; i < COUNT(mistakes); i++) {
    KwSettings settings;
    assert_refused(Resolve(mistakes[i][0], NULL, NULL, &settings), mistakes[i][1]);
    KwSettingsDestroy(&settings);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(names_stand_for_numbers), cmocka_unit_test(keywords_may_have_names_after_them),
      cmocka_unit_test(options_take_names), cmocka_unit_test(mistakes_with_names_are_refused)};
  return RUN_TESTS(tests);
}
