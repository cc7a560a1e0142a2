#include "io/probe.h"

#include "base/text.h"
#include "io/writing.h"
#include <ctype.h>

static const char blanks[] = " \t";

/* Add a point whose columns are the coordinates in `order`. They are parted by commas if there are any, else by blanks;
   so "0,5 0,5" is no point. */
static PetscErrorCode ReadPoint(char text[], const int order[KW_MAX_DIM], KwGeometry geometry, KwProbes *probes)
{
  const bool commas = strchr(text, ',');
  PetscReal x[KW_MAX_DIM] = {0}, u[KW_MAX_DIM];
  PetscInt count = 0, patch;

  text += strspn(text, blanks);
  if (!*text) return 0;
  for (char *at = text, *end; *at; at = end + (*end == ','), count++) {
    const PetscReal value = strtod(at, &end);
    const bool read = end > at && isfinite(value);
    const size_t gap = strspn(end, blanks);
    end += gap;
    KwRequire(read && (!*end || (commas ? *end == ',' : gap > 0)), "\"%.60s\" is not a point", text);
    if (count < KW_MAX_DIM) x[order[count]] = value;
  }
  KwRequire(count == geometry->dim, "the point (%.80s) has %d coordinate%s, but the domain has %d", text, (int)count,
            count == 1 ? "" : "s", (int)geometry->dim);
  PetscCall(KwGeometryLocate(geometry, x, &patch, u));
  KwRequire(patch >= 0, "the point (%.80s) is outside the domain", text);
  memcpy(probes->points + (size_t)probes->count++ * probes->dim, x, (size_t)probes->dim * sizeof *x);
  return 0;
}

static PetscErrorCode ReadHeading(const char line[], PetscInt dim, int order[KW_MAX_DIM])
{
  unsigned named = 0;
  PetscInt count = 0;

  for (const char *at = line; (at = strpbrk(at, "xyzXYZ")); at++, count++) {
    const int d = tolower((unsigned char)*at) - 'x';
    if (count < KW_MAX_DIM) order[count] = d;
    named |= 1U << d;
  }
  KwRequire(count == dim && named == (1U << dim) - 1, "the heading \"%.60s\" must name each of %.*s once", line,
            (int)(3 * dim - 2), "x, y, z");
  return 0;
}

/* A spreadsheet's mark for a cell without a value, such as #DIV/0! or #N/A, is no comment. */
static bool IsErrorCell(const char text[])
{
  const size_t length = 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

  return !strncmp(text, "#N/A", 4) || (length > 3 && (text[length] == '!' || text[length] == '?'));
}

/* A line of a file, as people and spreadsheets write it. */
static PetscErrorCode ReadLine(char line[], int order[KW_MAX_DIM], KwGeometry geometry, KwProbes *probes)
{
  char *comment = strchr(line, '#');

  if (comment && !IsErrorCell(comment)) *comment = '\0';
  if (!line[strspn(line, ",;\" \t")]) return 0;
  KwRequire(!strchr(line, ';') || !strchr(line, ','),
            "\"%.60s\" has decimal commas or several points; write one point a line, as 0.5,0.25", line);
  for (char *at = line; (at = strpbrk(at, ";\"")); at++) *at = *at == ';' ? ',' : ' ';
  if (!probes->count && !line[strspn(line, "xyzXYZ, \t")]) return ReadHeading(line, geometry->dim, order);
  return ReadPoint(line, order, geometry, probes);
}

/* `path` is NULL for points in the option itself. */
static PetscErrorCode ReadPoints(char text[], const char path[], KwGeometry geometry, KwProbes *probes)
{
  const char *separator = path ? "\n" : ";";
  int order[KW_MAX_DIM] = {0, 1, 2};
  size_t room = 1;
  long number = 1;

  for (const char *at = text; *at; at++) room += *at == *separator;
  PetscCall(KwMalloc(room * probes->dim, &probes->points));
  for (char *part; (part = strsep(&text, separator)); number++)
    PetscCall(path ? KwBlame(ReadLine(part, order, geometry, probes), "%s:%ld", path, number)
                   : ReadPoint(part, order, geometry, probes));
  KwRequire(probes->count, "%s holds no points", path ? path : "it");
  return 0;
}

static PetscErrorCode ReadOption(const char value[], KwGeometry geometry, KwProbes *probes)
{
  char message[KW_MESSAGE_SIZE] = "out of memory";
  const char *path = value[0] == '/' ? value : NULL;
  char *text = path ? KwTextRead(path, message) : strdup(value);

  KwRequire(text, "%s", message);
  const PetscErrorCode status = ReadPoints(text, path, geometry, probes);
  free(text);
  return status;
}

PetscErrorCode KwProbesRead(KwSettings settings, KwGeometry geometry, KwProbes *probes)
{
  const char *value = KwSettingsString(settings, "-probe");

  *probes = (KwProbes){.dim = geometry->dim};
  return value ? KwSettingsBlame(settings, "-probe", KwAgree(geometry->comm, ReadOption(value, geometry, probes))) : 0;
}

PetscErrorCode KwProbesDestroy(KwProbes *probes)
{
  PetscCall(PetscFree(probes->points));
  PetscCall(PetscFree(probes->values));
  PetscCall(PetscFree(probes->gradients));
  return 0;
}

/* Row -1 is the heading. */
static KwDigits Entry(const KwProbes *probes, PetscInt row, PetscInt column)
{
  const PetscInt dim = probes->dim, d = column < dim ? column : column - dim - 1;
  KwDigits name = {"u"};

  if (row >= 0)
    return KwExact(column == dim ? probes->values[row]
                                 : (column < dim ? probes->points : probes->gradients)[(size_t)row * dim + d]);
  if (column != dim) (void)snprintf(name.text, sizeof name.text, "%s%c", column < dim ? "" : "du/d", "xyz"[d]);
  return name;
}

PetscErrorCode KwProbesPrintCsv(FILE *stream, const void *context)
{
  const KwProbes *probes = context;

  for (PetscInt row = -1; row < probes->count; row++)
    for (PetscInt c = 0; c <= 2 * probes->dim; c++)
      (void)fprintf(stream, "%s%c", Entry(probes, row, c).text, c < 2 * probes->dim ? ',' : '\n');
  return 0;
}

PetscErrorCode KwProbesEvaluate(KwProbes *probes, KwSolver solver)
{
  if (!probes->count) return 0;
  PetscCall(KwMalloc(probes->count, &probes->values));
  PetscCall(KwMalloc((size_t)probes->count * probes->dim, &probes->gradients));
  PetscCall(KwSolverEvaluate(solver, probes->count, probes->points, probes->values, probes->gradients));
  if (!KwIsFirstRank(KwSolverComm(solver))) return 0;
  printf("Probes:\n");
  for (PetscInt row = -1; row < probes->count; row++) {
    for (PetscInt c = 0; c <= 2 * probes->dim; c++) {
      const KwDigits entry = Entry(probes, row, c);
      printf(" %*s", c < probes->dim ? 10 : 23, entry.text[0] ? entry.text : "singular");
    }
    printf("\n");
  }
  return 0;
}
