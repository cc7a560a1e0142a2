/* Knotwork's options. A new one needs a row here and a row in docs/options.md. */
#include "io/options/table.h"

#include "base/spelling.h"

#include <ctype.h>
#include <strings.h>

const KwOption kw_options[] = {
    {"-geometry", KW_VALUE_PATH, "NAME|FILE", "a unit box, or a GeoPDEs or G+Smo file", "square",
     .words = "interval,square,cube", .heading = "Domain"},
    {"-geometry_box", KW_VALUE_BOX, "X0,X1,...", .help = "x0,x1[,y0,y1[,z0,z1]] in place of the unit box"},
    {"-geometry_view", KW_VALUE_FLAG, "", .help = "list the patches, subdomains and numbered sides"},

    {"-problem_exact", KW_VALUE_FORMULA, "FORMULA", "u: gives the errors, and all data that are not stated",
     .heading = "Problem: -div(a grad u) + c u = f"},
    {"-problem_source", KW_VALUE_FORMULA, "FORMULA", "f, everywhere or in subdomain N; unless given, from u or else 0",
     .numbered = true},
    {"-problem_diffusion", KW_VALUE_FORMULA, "FORMULA", "a > 0, everywhere or in subdomain N", "1", .numbered = true},
    {"-problem_reaction", KW_VALUE_FORMULA, "FORMULA", "c >= 0, everywhere or in subdomain N", "0", .numbered = true},
    {"-problem_dirichlet", KW_VALUE_FORMULA, "FORMULA",
     "u = g on the sides not listed below, or on side N; unless given, from u or else 0", .numbered = true},
    {"-problem_neumann_sides", KW_VALUE_SIDES, "N,N,...", "the sides where a du/dn = g", .low = 1},
    {"-problem_neumann", KW_VALUE_FORMULA, "FORMULA", "g on the Neumann sides, or on side N", .numbered = true},
    {"-problem_robin_sides", KW_VALUE_SIDES, "N,N,...", "the sides where a du/dn + alpha u = g", .low = 1},
    {"-problem_robin", KW_VALUE_FORMULA, "FORMULA", "g on the Robin sides, or on side N", .numbered = true},
    {"-problem_robin_coefficient", KW_VALUE_FORMULA, "FORMULA", "alpha on the Robin sides, or on side N",
     .numbered = true},

    {"-space_type", KW_VALUE_CHOICE, "NAME", "the spline space", "absorbing",
     .words = "absorbing,hierarchical,truncated,tspline,lr", .heading = "Space"},
    {"-space_degree", KW_VALUE_DIRECTIONS, "P[,P,P]", "the degree, for all directions or for each", "3", .low = 1,
     .high = KW_MAX_DEGREE},
    {"-space_regularity", KW_VALUE_REGULARITY, "R[,R,R]", "continuity at new knots, as a number or p-K", "p-1",
     .high = KW_MAX_DEGREE - 1},
    {"-space_cells", KW_VALUE_DIRECTIONS, "N[,N,N]", "level-0 cells in each knot span of the geometry", "4", .low = 1},
    {"-space_split", KW_VALUE_DIRECTIONS, "N[,N,N]", "parts that a cell is split into", "2", .low = 2, .high = 64},
    {"-space_gap", KW_VALUE_INTEGER, "G", "most levels between overlapping functions", "1", .words = "none", .low = 1},
    {"-refine_where", KW_VALUE_FORMULA, "FORMULA", .help = "before the first solve, refine where this is true"},
    {"-refine_times", KW_VALUE_INTEGER, "N", "how often to do so; once unless given", .high = 100},

    {"-solve_type", KW_VALUE_CHOICE, "NAME", "solve the equation, or approximate u itself", "galerkin",
     .words = "galerkin,quasi_interpolant", .heading = "Solving, estimating and marking"},
    {"-quadrature_points", KW_VALUE_QUADRATURE, "N|p+K", "Gauss points a direction", "p+1", .low = 1, .high = 32},
    {"-estimator_type", KW_VALUE_CHOICE, "NAME",
     "what carries an indicator; unless given, cell for tspline and lr, else function", .words = "function,cell"},
    {"-estimator_variant", KW_VALUE_CHOICE, "NAME", "our estimator, or that of GeoPDEs", "standard",
     .words = "standard,geopdes"},
    {"-mark_type", KW_VALUE_CHOICE, "NAME", "the marking strategy", "dorfler", .words = "dorfler,maximum,uniform"},
    {"-mark_theta", KW_VALUE_REAL, "THETA", "the marking parameter", "0.5", .high = 1, .above_low = true},

    {"-adapt_max_dofs", KW_VALUE_INTEGER, "N",
     "stop after solving with at least so many unknowns; 1e4 if no limit is given", .low = 1, .heading = "Stopping"},
    {"-adapt_tol", KW_VALUE_REAL, "TOL", .help = "stop when the estimator is at most this"},
    {"-adapt_max_steps", KW_VALUE_INTEGER, "N", .help = "stop after so many refinements"},
    {"-adapt_max_level", KW_VALUE_INTEGER, "N", .help = "stop at this level"},

    {"-error_norms", KW_VALUE_CHOICE, "NAME", "the steps on which true errors are computed", "all",
     .words = "all,last,none", .heading = "Results"},
    {"-error_quadrature_points", KW_VALUE_QUADRATURE, "N|p+K", "Gauss points a direction for them", "p+2", .low = 1,
     .high = 32},
    {"-expect_rate", KW_VALUE_REAL, "RATE", "exit with 3 if the fitted rate is more than 10% below this",
     .above_low = true},
    {"-probe", KW_VALUE_PROBE, "X,Y;X,Y|FILE", .help = "print u and its gradient at these points"},
    {"-output", KW_VALUE_PATH, "FOLDER", .help = "where to write; without it nothing is written"},
    {"-output_files", KW_VALUE_CHOICES, "NAME,...", "what to write: all, or some", "all",
     .words = "history,solution,field,report"},
    {"-output_samples", KW_VALUE_INTEGER, "N", "field samples a cell and direction", "3", .low = 2, .high = 16},

    {"-sweep", KW_VALUE_SWEEP, "NAME=V1/V2/...", "one run for each value of an option, compared", .heading = "Running"},
    {"-restart", KW_VALUE_PATH, "FILE", .help = "go on from a saved solution, with its options unless overridden"},
    {"-options_file", KW_VALUE_PATH, "FILE", .help = "read another options file"},
    {"-list", KW_VALUE_FLAG, "", .help = "name the installed examples"},
    {"-version", KW_VALUE_FLAG, "", .help = "print the version"},
    {"-help", KW_VALUE_FLAG, "", .help = "print the options; -h does too"},
    {0}};

/* The N of a name that ends in _N, or else -1; and the length of what comes before. */
static PetscInt SplitNumber(const char name[], size_t *stem)
{
  const char *last = strrchr(name, '_');
  const size_t digits = last ? strlen(last + 1) : 0;

  *stem = strlen(name);
  if (!digits || digits > 9 || strspn(last + 1, "0123456789") < digits) return -1;
  *stem -= digits + 1;
  return (PetscInt)strtol(last + 1, NULL, 10);
}

const KwOption *KwOptionOfOurs(const char name[], PetscInt *number)
{
  size_t stem;
  const PetscInt member = SplitNumber(name, &stem);

  if (number) *number = member;
  for (const KwOption *option = kw_options; option->name; option++)
    if (!strncmp(option->name, name, stem) && !option->name[stem] && (member < 0 || option->numbered)) return option;
  return NULL;
}

const KwOption *KwOptionFind(const char name[])
{
  const KwOption *ours = KwOptionOfOurs(name, NULL);
  return ours ? ours : KwOptionOfPetsc(name);
}

void KwSuggest(KwSuggestion *suggestion, const char candidate[])
{
  const char *misspelt = suggestion->misspelt, *tail = strchr(candidate, '_');
  size_t distance = KwEditDistance(misspelt, candidate);

  /* People also leave out the first word, as in -degree, or the end, as in -space_deg. */
  if (tail && *misspelt) distance = PetscMin(distance, 1 + KwEditDistance(misspelt + 1, tail + 1));
  if (!strncmp(candidate, misspelt, strlen(misspelt))) distance = PetscMin(distance, KW_SLIP);
  if (distance > strlen(misspelt) / 2 || (suggestion->name[0] && distance >= suggestion->distance)) return;
  suggestion->distance = distance;
  (void)snprintf(suggestion->name, sizeof suggestion->name, "%s", candidate);
}

void KwSuggestOurs(KwSuggestion *suggestion)
{
  const char *digits = suggestion->misspelt + strlen(suggestion->misspelt);

  while (digits > suggestion->misspelt && isdigit((unsigned char)digits[-1])) digits--;
  for (const KwOption *option = kw_options; option->name; option++) {
    char member[KW_NAME_SIZE];
    (void)snprintf(member, sizeof member, "%s_%.9s", option->name, digits);
    KwSuggest(suggestion, option->numbered && *digits ? member : option->name);
  }
}

bool KwWordsHold(const char words[], const char word[])
{
  while (words && *words) {
    const size_t length = strcspn(words, ",");
    if (!strncasecmp(words, word, length) && !word[length]) return true;
    words += length + (words[length] == ',');
  }
  return false;
}
