/* One row declares an option. Reading and checking it, -help, -sweep, setting up a solver, saving and loading all
   follow from the row. tests/options-table.c holds docs/options.md against it. */
#include "io/options/table.h"

#include "estimators/registry.h"
#include "solvers/choices.h"
#include "space/space.h"
#include <ctype.h>

#define WORDS(...) .words = ((const char *const[]){__VA_ARGS__, NULL})

#define TO_DOMAIN_TERM(which) .to = {KW_TO_DOMAIN_TERM, .term = (which)}
#define TO_SIDE_TERM(which) .to = {KW_TO_SIDE_TERM, .term = (which)}
#define TO_CONDITION(which) .to = {KW_TO_CONDITION, .term = (which)}
#define TO_GRID(field, setter) .to = {KW_TO_SPACE_GRID, .set = (setter), .offset = offsetof(KwGrid, field)}
#define TO_CHOICE(field) .to = {KW_TO_CHOICES, .offset = offsetof(KwChoices, field), .type = TYPE_OF(field)}

/* A field of any other type does not compile. An enum without negative values is unsigned. */
/* clang-format off */
#define TYPE_OF(field) _Generic(((KwChoices *)NULL)->field, \
    PetscReal: KW_FIELD_REAL, PetscInt: KW_FIELD_INTEGER, bool: KW_FIELD_BOOL, unsigned: KW_FIELD_ENUM, \
    const char *: KW_FIELD_TEXT, PetscInt *: KW_FIELD_POINTS)
/* clang-format on */

const KwOption kw_options[] = {
    {"-geometry", "NAME|FILE", "a unit box, or a Gmsh, GeoPDEs or G+Smo file", "square", .kind = KW_VALUE_PATH,
     WORDS("interval", "square", "cube"), .unsaved = true, .heading = "Domain"},
    {"-geometry_box", "X0,X1,...", "x0,x1[,y0,y1[,z0,z1]] in place of the unit box", .kind = KW_VALUE_BOX,
     .unsaved = true},
    {"-geometry_view", "", "list the patches, subdomains and sides; with -output, draw them too",
     .kind = KW_VALUE_FLAG},

    {"-problem_exact", "FORMULA", "u: gives the errors, and all data that are not stated", .kind = KW_VALUE_FORMULA,
     TO_DOMAIN_TERM(KW_EXACT), .heading = "Problem: -div(a grad u) + c u = f"},
    {"-problem_coordinates", "NAME", "for a body of revolution, x is the radius and y the axis", "cartesian",
     .kind = KW_VALUE_CHOICE, WORDS("cartesian", "cylindrical", "spherical"), .default_unsaved = true,
     .to.destination = KW_TO_COORDINATES},
    {"-problem_source", "FORMULA", "f, everywhere or in subdomain N; unless given, from u or else 0",
     .kind = KW_VALUE_FORMULA, .numbered = true, TO_DOMAIN_TERM(KW_SOURCE)},
    {"-problem_diffusion", "FORMULA", "a > 0, everywhere or in subdomain N", "1", .kind = KW_VALUE_FORMULA,
     .numbered = true, TO_DOMAIN_TERM(KW_DIFFUSION)},
    {"-problem_diffusion_xx", "FORMULA", "an entry of a as a symmetric tensor; -problem_diffusion unless given",
     .kind = KW_VALUE_FORMULA, .numbered = true, TO_DOMAIN_TERM(KW_DIFFUSION_XX)},
    {"-problem_diffusion_yy", "FORMULA", "likewise", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_DOMAIN_TERM(KW_DIFFUSION_YY)},
    {"-problem_diffusion_zz", "FORMULA", "likewise", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_DOMAIN_TERM(KW_DIFFUSION_ZZ)},
    {"-problem_diffusion_xy", "FORMULA", "an entry off the diagonal; 0 unless given", .kind = KW_VALUE_FORMULA,
     .numbered = true, TO_DOMAIN_TERM(KW_DIFFUSION_XY)},
    {"-problem_diffusion_xz", "FORMULA", "likewise", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_DOMAIN_TERM(KW_DIFFUSION_XZ)},
    {"-problem_diffusion_yz", "FORMULA", "likewise", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_DOMAIN_TERM(KW_DIFFUSION_YZ)},
    {"-problem_reaction", "FORMULA", "c >= 0, everywhere or in subdomain N", "0", .kind = KW_VALUE_FORMULA,
     .numbered = true, TO_DOMAIN_TERM(KW_REACTION)},
    {"-problem_dirichlet_sides", "N,N,...",
     "the sides where u = g; a list, or none, makes the unlisted ones Neumann sides", "unlisted",
     .kind = KW_VALUE_SIDES, WORDS("unlisted", "none"), .low = 1, .default_unsaved = true,
     .to.destination = KW_TO_PROGRAM},
    {"-problem_dirichlet", "FORMULA", "g on the Dirichlet sides, or on side N; unless given, from u or else 0",
     .kind = KW_VALUE_FORMULA, .numbered = true, TO_SIDE_TERM(KW_DIRICHLET)},
    {"-problem_neumann_sides", "N,N,...", "the sides where a du/dn = g", .kind = KW_VALUE_SIDES, .low = 1,
     TO_CONDITION(KW_NEUMANN)},
    {"-problem_neumann", "FORMULA", "g on the Neumann sides, or on side N", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_SIDE_TERM(KW_NEUMANN)},
    {"-problem_robin_sides", "N,N,...", "the sides where a du/dn + alpha u = g", .kind = KW_VALUE_SIDES, .low = 1,
     TO_CONDITION(KW_ROBIN)},
    {"-problem_robin", "FORMULA", "g on the Robin sides, or on side N", .kind = KW_VALUE_FORMULA, .numbered = true,
     TO_SIDE_TERM(KW_ROBIN)},
    {"-problem_robin_coefficient", "FORMULA", "alpha on the Robin sides, or on side N", .kind = KW_VALUE_FORMULA,
     .numbered = true, TO_SIDE_TERM(KW_ROBIN_COEFFICIENT)},
    {"-problem_periodic", "N,N;N,N", "pairs of sides that are one, by a translation or a rotation",
     .kind = KW_VALUE_SIDE_GROUPS, .low = 1, .to.destination = KW_TO_PERIODIC},
    {"-problem_floating_sides", "N,N;N", "groups of sides, on each of which u has one unknown value",
     .kind = KW_VALUE_SIDE_GROUPS, .low = 1, .to.destination = KW_TO_POINT_LOADS},
    {"-problem_floating_flux", "FORMULA",
     "the total flux of each group, or of that with side N; unless given, from u or else 0", .kind = KW_VALUE_FORMULA,
     .numbered = true, .to.destination = KW_TO_POINT_LOADS},
    {"-problem_point_sources", "X,Y,Q;X,Y,Q|FILE", "add q times Dirac's delta at these points to f",
     .kind = KW_VALUE_PROBE, .with_strength = true, .to.destination = KW_TO_POINT_LOADS},

    {"-space_type", "NAME", "the spline space", "absorbing", .kind = KW_VALUE_CHOICE, .registered = KwSpaceTypeName,
     .to.destination = KW_TO_SPACE_TYPE, .heading = "Space"},
    {"-space_degree", "P[,P,P]", "the degree, for all directions or for each", "3", .kind = KW_VALUE_DIRECTIONS,
     .low = 1, .high = KW_MAX_DEGREE, TO_GRID(degree, KwSpaceSetDegree)},
    {"-space_regularity", "R[,R,R]", "continuity at new knots, as a number or p-K", "p-1", .kind = KW_VALUE_REGULARITY,
     .high = KW_MAX_DEGREE - 1, TO_GRID(regularity, KwSpaceSetRegularity)},
    {"-space_cells", "N[,N,N]",
     "level-0 cells in each knot span; unless given, 4, by length on a thin domain, or 1 on a mesh",
     .kind = KW_VALUE_DIRECTIONS, .low = 1, TO_GRID(asked_cells, KwSpaceSetCells)},
    {"-space_jumps", "NAME", "whether level 0 has knots where a, c or f jump along a parameter line", "knots",
     .kind = KW_VALUE_CHOICE, WORDS("knots", "ignore"), .default_unsaved = true},
    {"-space_split", "N[,N,N]", "parts that a cell is split into", "2", .kind = KW_VALUE_DIRECTIONS, .low = 2,
     .high = 64, TO_GRID(split, KwSpaceSetSplit)},
    {"-space_gap", "G", "most levels between overlapping functions", "1", .kind = KW_VALUE_INTEGER, WORDS("none"),
     .low = 1, .to.destination = KW_TO_SPACE_GAP},
    {"-refine_where", "FORMULA", "before the first solve, refine where this is true", .kind = KW_VALUE_FORMULA},
    {"-refine_times", "N", "how often to do so; once unless given", .kind = KW_VALUE_INTEGER, .high = 100},

    {"-solve_type", "NAME", "solve the equation, or approximate u itself", "galerkin", .kind = KW_VALUE_CHOICE,
     WORDS("galerkin", "quasi_interpolant"), TO_CHOICE(solve_type), .heading = "Solving, estimating and marking"},
    {"-quadrature_points", "N|p+K", "Gauss points a direction", "p+1", .kind = KW_VALUE_QUADRATURE, .low = 1,
     .high = 32, TO_CHOICE(points)},
    {"-estimator_type", "NAME", "what carries an indicator; unless given, cell for tspline and lr, else function",
     .kind = KW_VALUE_CHOICE, WORDS("function", "cell"), TO_CHOICE(estimator_type)},
    {"-estimator_variant", "NAME", "the estimator; geopdes is that of GeoPDEs, and equilibrated the error bound's",
     "standard", .kind = KW_VALUE_CHOICE, .registered = KwEstimatorName, TO_CHOICE(estimator)},
    {"-mark_type", "NAME",
     "the marking strategy; predictive with -adapt_rtol, unless -mark_theta or -expect_rate is given", "dorfler",
     .kind = KW_VALUE_CHOICE, .registered = KwMarkerName, TO_CHOICE(marker)},
    {"-mark_theta", "THETA", "the marking parameter", "0.5", .kind = KW_VALUE_REAL, .high = 1, .above_low = true,
     TO_CHOICE(theta)},
    {"-adapt_goal", "NAME", "refine for this quantity, not for the energy error", .kind = KW_VALUE_NAMES,
     .to.destination = KW_TO_REQUESTS},

    {"-adapt_max_dofs", "N", "stop after solving with at least so many unknowns; 1e4 if no limit is given",
     .kind = KW_VALUE_INTEGER, .low = 1, TO_CHOICE(max_dofs), .limit = KW_STOP_DOFS, .heading = "Stopping"},
    {"-adapt_tol", "TOL", "stop when the estimator is at most this", .kind = KW_VALUE_REAL, TO_CHOICE(tolerance),
     .limit = KW_STOP_TOLERANCE},
    {"-adapt_rtol", "RTOL",
     "stop when the error bound over the solution's norm, or the goal's radius over its value, is at most this",
     .kind = KW_VALUE_REAL, TO_CHOICE(relative_tolerance), .limit = KW_STOP_RELATIVE_TOLERANCE},
    {"-adapt_max_steps", "N", "stop after so many refinements", .kind = KW_VALUE_INTEGER, TO_CHOICE(max_steps),
     .limit = KW_STOP_STEPS},
    {"-adapt_max_level", "N", "stop at this level", .kind = KW_VALUE_INTEGER, TO_CHOICE(max_level),
     .limit = KW_STOP_LEVEL},

    {"-error_norms", "NAME", "the steps on which true errors are computed", "all", .kind = KW_VALUE_CHOICE,
     WORDS("all", "last", "none"), TO_CHOICE(error_norms), .heading = "Results"},
    {"-error_quadrature_points", "N|p+K", "Gauss points a direction for them", "p+2", .kind = KW_VALUE_QUADRATURE,
     .low = 1, .high = 32, TO_CHOICE(error_points)},
    {"-error_bound", "NAME", "the steps on which the guaranteed error bound is computed", "last",
     .kind = KW_VALUE_CHOICE, WORDS("all", "last", "none"), .default_unsaved = true, TO_CHOICE(error_bound)},
    {"-expect_rate", "RATE", "exit with 3 if the fitted rate is more than 10% below this", .kind = KW_VALUE_REAL,
     .above_low = true},
    {"-probe", "X,Y;X,Y|FILE", "print u and its gradient at these points", .kind = KW_VALUE_PROBE, .unsaved = true},
    {"-probe_line", "X,Y;X,Y|FILE", "the same along the straight lines from each of these points to the next",
     .kind = KW_VALUE_PROBE, .unsaved = true},
    {"-probe_line_points", "N", "how many points, evenly spaced; 101 unless given", .kind = KW_VALUE_INTEGER, .low = 2,
     .high = 100000, .unsaved = true},
    {"-quantity", "NAME,...",
     "print these with their intervals: energy, flux_N, integral[_N], mean[_N], side_mean_N, weighted, probe_K, max, "
     "min, max_gradient",
     .kind = KW_VALUE_NAMES, .to.destination = KW_TO_REQUESTS},
    {"-quantity_weight", "FORMULA", "w in the quantity weighted, the integral of w u", .kind = KW_VALUE_FORMULA,
     .to.destination = KW_TO_REQUESTS},
    {"-output", "FOLDER", "where to write; without it nothing is written", .kind = KW_VALUE_PATH, .unsaved = true,
     .unswept = true},
    {"-output_files", "NAME,...", "what to write: all, or some", "all", .kind = KW_VALUE_CHOICES,
     WORDS("history", "solution", "field", "report"), .unsaved = true},
    {"-output_samples", "N", "field samples a cell and direction", "3", .kind = KW_VALUE_INTEGER, .low = 2, .high = 16},

    {"-sweep", "NAME=V1/V2/...", "one run for each value of an option, compared", .kind = KW_VALUE_SWEEP,
     .unsaved = true, .unswept = true, .heading = "Running"},
    {"-restart", "FILE", "go on from a saved solution, with its options unless overridden", .kind = KW_VALUE_PATH,
     .unsaved = true, .unswept = true},
    {"-options_file", "FILE", "read another options file", .kind = KW_VALUE_PATH, .unswept = true},
    {"-list", "", "name the installed examples", .kind = KW_VALUE_FLAG},
    {"-version", "", "print the version", .kind = KW_VALUE_FLAG},
    {"-help", "", "print the options; -h does too", .kind = KW_VALUE_FLAG},
    {0}};

/* What follows the name of a family in that of a member: "3" or "inlet" or "1,3"; else NULL. */
static const char *MemberOf(const KwOption *family, const char name[])
{
  const size_t stem = strlen(family->name);

  return family->numbered && !strncmp(name, family->name, stem) && name[stem] == '_' && name[stem + 1] ? name + stem + 1
                                                                                                       : NULL;
}

static PetscInt NumberOf(const char member[])
{
  const size_t digits = strspn(member, "0123456789");
  return digits <= 9 && !member[digits] ? (PetscInt)strtol(member, NULL, 10) : KW_BY_NAME;
}

const KwOption *KwOptionOfOurs(const char name[], PetscInt *number)
{
  const KwOption *longest = NULL;

  for (const KwOption *option = kw_options; option->name; option++)
    if ((!strcmp(option->name, name) || MemberOf(option, name)) &&
        (!longest || strlen(option->name) > strlen(longest->name)))
      longest = option;
  if (number) *number = longest && MemberOf(longest, name) ? NumberOf(MemberOf(longest, name)) : KW_NO_MEMBER;
  return longest;
}

const KwOption *KwOptionRival(const char name[], const KwOption *after, const char **member)
{
  const KwOption *chosen = KwOptionOfOurs(name, NULL);

  for (const KwOption *option = after ? after + 1 : kw_options; option->name; option++)
    if (option != chosen && (*member = MemberOf(option, name))) return option;
  return NULL;
}

const KwOption *KwOptionFind(const char name[])
{
  const KwOption *ours = KwOptionOfOurs(name, NULL);
  return ours ? ours : KwOptionOfPetsc(name);
}

/* What the fields call the diffusion. Returns whether the name holds one of these words. */
static bool SuggestDiffusion(KwSuggestion *suggestion)
{
  static const char *const words[] = {"conductivity", "diffusivity", "permittivity", "permeability", NULL};

  for (const char *const *word = words; *word; word++) {
    const char *found = strstr(suggestion->misspelt, *word);
    if (!found) continue;
    (void)snprintf(suggestion->name, sizeof suggestion->name, "-problem_diffusion%s", found + strlen(*word));
    suggestion->distance = KW_SLIP + 1;
    if (strcmp(suggestion->name, suggestion->misspelt) != 0) return true;
    *suggestion->name = 0;
  }
  return false;
}

void KwSuggestOurs(KwSuggestion *suggestion)
{
  const char *misspelt = suggestion->misspelt, *digits = misspelt + strlen(misspelt), *last = strrchr(misspelt, '_');

  if (SuggestDiffusion(suggestion)) return;
  while (digits > misspelt && isdigit((unsigned char)digits[-1])) digits--;
  /* A third word may be the name of a region. */
  const char *region = *digits ? digits : last && last != strchr(misspelt, '_') ? last + 1 : NULL;
  for (const KwOption *option = kw_options; option->name; option++)
    if (!option->numbered || !*digits) KwSuggest(suggestion, option->name);
  for (const KwOption *option = kw_options; option->name && region; option++) {
    char member[KW_NAME_SIZE];
    (void)snprintf(member, sizeof member, "%s_%.40s", option->name, region);
    if (option->numbered && strcmp(member, misspelt) != 0) KwSuggest(suggestion, member);
  }
}
