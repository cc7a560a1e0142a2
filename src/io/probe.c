#include "io/probe.h"

#include "base/printing.h"
#include "io/points.h"
#include "io/writing.h"

enum { LINE_POINTS = 101 };

PetscErrorCode KwProbesRead(KwSettings settings, KwGeometry geometry, KwProbes *probes)
{
  KwPointList list;
  const PetscErrorCode status = KwPointListRead(settings, "-probe", geometry, KW_INSIDE, &list);

  *probes = (KwProbes){.dim = geometry->dim, .count = list.count, .points = list.values, .names = list.names};
  return status;
}

PetscErrorCode KwProbesDestroy(KwProbes *probes)
{
  PetscCall(
      KwPointListDestroy(&(KwPointList){.count = probes->count, .values = probes->points, .names = probes->names}));
  PetscCall(PetscFree(probes->values));
  PetscCall(PetscFree(probes->gradients));
  PetscCall(PetscFree(probes->distances));
  *probes = (KwProbes){0};
  return 0;
}

static PetscErrorCode IsInside(const KwProbes *probes, PetscInt i, KwGeometry geometry, bool *inside)
{
  PetscReal x[KW_MAX_DIM] = {0}, u[KW_MAX_DIM];
  PetscInt patch;

  PetscCall(PetscArraycpy(x, probes->points + (size_t)i * probes->dim, probes->dim));
  PetscCall(KwGeometryLocate(geometry, x, &patch, u));
  *inside = patch >= 0;
  return 0;
}

/* --- Profiles --- */

static PetscReal LegLength(const KwPointList *corners, PetscInt leg)
{
  const PetscReal *from = corners->values + (size_t)leg * corners->columns, *to = from + corners->columns;
  PetscReal length = 0;

  for (PetscInt d = 0; d < corners->columns; d++) length = hypot(length, to[d] - from[d]);
  return length;
}

/* Without the noise of the division, so that the table shows 0.3 where that is meant. */
static PetscReal Rounded(PetscReal value)
{
  char digits[32];

  (void)snprintf(digits, sizeof digits, "%.15g", value);
  return strtod(digits, NULL);
}

static PetscErrorCode SpreadPoints(const KwPointList *corners, KwGeometry geometry, KwProbes *profile)
{
  const PetscInt dim = profile->dim, legs = corners->count - 1;
  PetscReal total = 0, passed = 0;
  bool meets = false;

  for (PetscInt leg = 0; leg < legs; leg++) total += LegLength(corners, leg);
  KwRequire(total > 0 && isfinite(total), "a line needs two different points, as in \"0,0;1,1\"");
  PetscCall(KwMalloc((size_t)profile->count * dim, &profile->points));
  PetscCall(KwMalloc(profile->count, &profile->distances));
  for (PetscInt i = 0, leg = 0; i < profile->count; i++) {
    const PetscReal distance = total * i / (profile->count - 1);
    while (leg + 1 < legs && distance >= passed + LegLength(corners, leg)) passed += LegLength(corners, leg++);
    const PetscReal *from = corners->values + (size_t)leg * dim, *to = from + dim;
    const PetscReal part = i + 1 < profile->count ? (distance - passed) / LegLength(corners, leg) : 1;
    for (PetscInt d = 0; d < dim; d++)
      profile->points[(size_t)i * dim + d] = part == 1 ? to[d]
                                             : part == 0 || from[d] == to[d]
                                                 ? from[d]
                                                 : Rounded(from[d] + part * (to[d] - from[d]));
    profile->distances[i] = Rounded(distance);
    if (!meets) PetscCall(IsInside(profile, i, geometry, &meets));
  }
  KwRequire(meets, "all its points are outside the domain");
  return 0;
}

PetscErrorCode KwProfileRead(KwSettings settings, KwGeometry geometry, KwProbes *profile)
{
  const PetscInt count = KwSettingsInteger(settings, "-probe_line_points");
  KwPointList corners;

  *profile = (KwProbes){.dim = geometry->dim};
  if (!KwSettingsGiven(settings, "-probe_line"))
    return count < 0 ? 0 : KwSettingsRefuse(settings, "-probe_line_points", "it needs -probe_line");
  profile->count = count < 0 ? LINE_POINTS : count;
  PetscErrorCode status = KwPointListRead(settings, "-probe_line", geometry, KW_ANYWHERE, &corners);
  if (!status) status = KwSettingsBlame(settings, "-probe_line", SpreadPoints(&corners, geometry, profile));
  PetscCall(KwPointListDestroy(&corners));
  return status;
}

/* --- Results --- */

/* Each stretch of points inside the domain is evaluated at once. */
PetscErrorCode KwProbesEvaluate(KwProbes *probes, KwSolver solver)
{
  const size_t dim = (size_t)probes->dim;

  if (!probes->count) return 0;
  PetscCall(KwMalloc(probes->count, &probes->values));
  PetscCall(KwMalloc(probes->count * dim, &probes->gradients));
  for (PetscInt i = 0, first = 0; i <= probes->count; i++) {
    bool inside = i < probes->count;
    if (inside && probes->distances) PetscCall(IsInside(probes, i, KwSolverProblem(solver)->geometry, &inside));
    if (inside) continue;
    if (i > first)
      PetscCall(KwSolverEvaluate(solver, i - first, probes->points + first * dim, probes->values + first,
                                 probes->gradients + first * dim));
    first = i + 1;
    if (i == probes->count) break;
    probes->values[i] = NAN;
    for (size_t d = 0; d < dim; d++) probes->gradients[i * dim + d] = NAN;
  }
  return 0;
}

/* Row -1 is the heading, and column -1 the distance. */
static KwDigits Entry(const KwProbes *probes, PetscInt row, PetscInt column)
{
  const PetscInt dim = probes->dim, d = column < dim ? column : column - dim - 1;
  KwDigits name = {"u"};

  if (column < 0) return row < 0 ? (KwDigits){"distance"} : KwExact(probes->distances[row]);
  if (row >= 0)
    return KwExact(column == dim ? probes->values[row]
                                 : (column < dim ? probes->points : probes->gradients)[(size_t)row * dim + d]);
  if (column != dim) (void)snprintf(name.text, sizeof name.text, "%s%c", column < dim ? "" : "du/d", "xyz"[d]);
  return name;
}

static const char *Name(const KwProbes *probes, PetscInt row)
{
  return row < 0 ? "name" : probes->names[row];
}

PetscErrorCode KwProbesPrintCsv(FILE *stream, const void *context)
{
  const KwProbes *probes = context;

  for (PetscInt row = -1; row < probes->count; row++) {
    if (probes->names) KwPrintCsvText(stream, Name(probes, row));
    if (probes->names) (void)fputc(',', stream);
    for (PetscInt c = probes->distances ? -1 : 0; c <= 2 * probes->dim; c++)
      (void)fprintf(stream, "%s%c", Entry(probes, row, c).text, c < 2 * probes->dim ? ',' : '\n');
  }
  return 0;
}

/* In characters, not in the bytes of UTF-8. */
static int Width(const char text[])
{
  int width = 0;

  for (; *text; text++) width += (*text & 0xC0) != 0x80;
  return width;
}

void KwProbesPrint(const KwProbes *probes)
{
  int widest = 0;

  if (!probes->count) return;
  KwPrint("%s:\n", probes->distances ? "Profile" : "Probes");
  for (PetscInt row = -1; probes->names && row < probes->count; row++)
    widest = PetscMax(widest, Width(Name(probes, row)));
  for (PetscInt row = -1; row < probes->count; row++) {
    if (probes->names) KwPrint("  %s%*s", Name(probes, row), widest - Width(Name(probes, row)), "");
    for (PetscInt c = probes->distances ? -1 : 0; c <= 2 * probes->dim; c++) {
      const KwDigits entry = Entry(probes, row, c);
      KwPrint(" %*s",
              c >= probes->dim    ? 23
              : probes->distances ? 19
                                  : 10,
              entry.text[0]                ? entry.text
              : isnan(probes->values[row]) ? "outside"
                                           : "singular");
    }
    KwPrint("\n");
  }
}
