#include "io/probe.h"

#include "base/text.h"
#include "io/writing.h"

static const char blanks[] = " \t";

/* Coordinates are parted by commas if there are any, else by blanks; so "0,5 0,5" is no point. */
static PetscErrorCode ReadPoint(char text[], KwGeometry geometry, PetscReal x[KW_MAX_DIM])
{
  const bool commas = strchr(text, ',');
  PetscInt count = 0, patch;
  PetscReal u[KW_MAX_DIM];

  for (char *at = text, *end; *at; at = end + (*end == ','), count++) {
    const PetscReal value = strtod(at, &end);
    const bool read = end > at && isfinite(value);
    const size_t gap = strspn(end, blanks);
    end += gap;
    KwRequire(read && (!*end || (commas ? *end == ',' : gap > 0)), "\"%.60s\" is not a point", text);
    if (count < KW_MAX_DIM) x[count] = value;
  }
  KwRequire(count == geometry->dim, "the point (%.80s) has %d coordinate%s, but the domain has %d", text, (int)count,
            count == 1 ? "" : "s", (int)geometry->dim);
  PetscCall(KwGeometryLocate(geometry, x, &patch, u));
  KwRequire(patch >= 0, "the point (%.80s) is outside the domain", text);
  return 0;
}

/* `path` is NULL for points in the option itself. A file may have comments, and a heading such as "x,y". */
static PetscErrorCode ReadPoints(char text[], const char path[], KwGeometry geometry, KwProbes *probes)
{
  size_t room = 1;
  long number = 0;

  for (const char *at = text; *at; at++) room += *at == '\n' || *at == ';';
  PetscCall(KwMalloc(room * probes->dim, &probes->points));
  for (char *line; (line = strsep(&text, "\n"));) {
    number++;
    line[strcspn(line, "#")] = '\0';
    if (!probes->count && !line[strspn(line, "xyzXYZ,\" \t")]) continue;
    for (char *point; (point = strsep(&line, ";"));) {
      PetscReal x[KW_MAX_DIM] = {0};
      point += strspn(point, blanks);
      if (!*point) continue;
      const PetscErrorCode status = ReadPoint(point, geometry, x);
      PetscCall(path ? KwBlame(status, "%s:%ld", path, number) : status);
      memcpy(probes->points + (size_t)probes->count++ * probes->dim, x, (size_t)probes->dim * sizeof *x);
    }
  }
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
  if (!KwIsFirstRank(solver->comm)) return 0;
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
