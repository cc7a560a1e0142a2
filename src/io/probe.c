#include "io/probe.h"

#include "io/points.h"
#include "io/writing.h"

PetscErrorCode KwProbesRead(KwSettings settings, KwGeometry geometry, KwProbes *probes)
{
  KwPointList list;
  const PetscErrorCode status = KwPointListRead(settings, "-probe", geometry, &list);

  *probes = (KwProbes){.dim = geometry->dim, .count = list.count, .points = list.values};
  return status;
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
