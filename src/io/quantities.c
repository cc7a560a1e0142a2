#include "io/quantities.h"

#include "base/printing.h"
#include "geometry/patch.h"
#include "io/writing.h"
#include <float.h>
#include <knotwork/quantity.h>

PetscErrorCode KwQuantityTableFill(KwSolver solver, KwQuantityTable *table)
{
  KwGeometry geometry = KwSolverProblem(solver)->geometry;
  const char *name;

  *table = (KwQuantityTable){.dim = geometry->dim, .length = KwDomainLength(geometry)};
  for (PetscInt i = 0; (name = KwRequestedName(KwSolverRequests(solver), i)); i++) {
    PetscCall(KwSolverGetQuantity(solver, name, NULL, NULL, NULL, NULL));
    PetscCall(KwResultsAdd(&table->results, KwResultsFind(KwSolverResults(solver), name)));
  }
  return 0;
}

/* The middle is rounded to the radius's one digit, and that is rounded up to make room for it. */
KwVerdict KwFormatInterval(PetscReal lower, PetscReal upper)
{
  const long double middle = ((long double)lower + upper) / 2;
  const long double half = fmaxl(upper - middle, 2 * DBL_EPSILON * fabsl(middle));
  KwVerdict out = {"0 ± 0"};

  if (!(half > 0)) return out;
  int last = (int)floorl(log10l(half)) - 1;
  long double unit, centre, radius;
  do {
    unit = powl(10, ++last);
    centre = roundl(middle / unit) + 0.0L;
    radius = ceill(fabsl(middle / unit - centre) + half / unit);
  } while (radius > 10);
  const int first = centre != 0 ? last + (int)floorl(log10l(fabsl(centre) + 0.5L)) : last;
  const int decimals = PetscMax(-last, 0);
  if (first >= -4 && (last <= 0 || first < 4))
    (void)snprintf(out.text, sizeof out.text, "%.*Lf ± %.*Lf", decimals, centre * unit, decimals, radius * unit);
  else if (centre == 0) (void)snprintf(out.text, sizeof out.text, "0 ± %.0Le", radius * unit);
  else (void)snprintf(out.text, sizeof out.text, "%.*Le ± %.0Le", first - last, centre * unit, radius * unit);
  return out;
}

KwVerdict KwStateQuantity(const KwQuantityTable *table, const KwResult *result)
{
  KwVerdict out = {"none"};

  if (!isnan(result->lower)) return KwFormatInterval(result->lower, result->upper);
  if (!isnan(result->value))
    (void)snprintf(out.text, sizeof out.text, "%.10g at %s", result->value,
                   KwFormatPoint(table->dim, result->place, table->length).text);
  return out;
}

KwVerdict KwQualifyQuantity(const KwResult *result)
{
  const bool has_interval = !isnan(result->lower);
  KwVerdict out = {"guaranteed"};

  if (!result->guaranteed)
    (void)snprintf(out.text, sizeof out.text, "%s%s",
                   has_interval      ? "estimate: "
                   : *result->remark ? ""
                                     : "of the computed solution",
                   result->remark);
  return out;
}

KwVerdict KwStateGoal(const KwRow *row)
{
  KwVerdict out = {"-"};

  if (!isnan(row->value[KW_GOAL]))
    (void)snprintf(out.text, sizeof out.text, "%s%.99s", row->value[KW_GOAL_GUARANTEED] > 0 ? " " : "~",
                   KwFormatInterval(row->value[KW_GOAL_LOWER], row->value[KW_GOAL_UPPER]).text);
  return out;
}

void KwQuantityTablePrint(const KwQuantityTable *table)
{
  const KwResult *list = table->results.list;
  size_t width = 0;

  for (PetscInt i = 0; i < table->results.count; i++) width = PetscMax(width, strlen(list[i].name.text));
  for (PetscInt i = 0; i < table->results.count; i++)
    KwPrint("  %-*s = %s (%s)\n", (int)width, list[i].name.text, KwStateQuantity(table, &list[i]).text,
            KwQualifyQuantity(&list[i]).text);
}

void KwPrintQuantityHeading(FILE *stream, PetscInt places)
{
  (void)fprintf(stream, "name,value,lower,upper,guaranteed%.*s\n", 2 * (int)places, ",x,y,z");
}

/* A name starts with a letter and holds no punctuation, so it needs no quotes. */
void KwPrintQuantityRow(FILE *stream, const KwResult *result, PetscInt places)
{
  (void)fprintf(stream, "%s,%s,%s,%s,%d", result->name.text, KwExact(result->value).text, KwExact(result->lower).text,
                KwExact(result->upper).text, result->guaranteed);
  for (PetscInt d = 0; d < places; d++) (void)fprintf(stream, ",%s", KwExact(result->place[d]).text);
  (void)fputc('\n', stream);
}

PetscInt KwQuantityTablePlaces(const KwQuantityTable *table)
{
  for (PetscInt i = 0; i < table->results.count; i++)
    if (!isnan(table->results.list[i].place[0])) return table->dim;
  return 0;
}

PetscErrorCode KwQuantityTablePrintCsv(FILE *stream, const void *context)
{
  const KwQuantityTable *table = context;
  const PetscInt places = KwQuantityTablePlaces(table);

  KwPrintQuantityHeading(stream, places);
  for (PetscInt i = 0; i < table->results.count; i++) KwPrintQuantityRow(stream, &table->results.list[i], places);
  return 0;
}
