#include "integrate/samples.h"

enum { MAX_SAMPLES = 16 };

/* Fill the arrays from this cell on. */
static void SampleCells(KwBatch *batch, const PetscReal pieces[], size_t cell, PetscReal points[], PetscReal values[],
                        unsigned char lines[])
{
  const PetscInt dim = batch->dim;

  points += cell * batch->points * dim;
  values += cell * batch->points;
  lines += cell * 2 * dim;
  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, pieces);
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      const unsigned inner = KwLayoutInnerSides(batch->layout, batch->cells[lane]);
      for (PetscInt side = 0; side < 2 * dim; side++) *lines++ = !(inner >> side & 1);
      for (PetscInt q = 0; q < batch->points; q++) {
        *values++ = batch->spline.value[q][lane];
        for (PetscInt d = 0; d < dim; d++) *points++ = batch->map[d].value[q][lane];
      }
    }
  }
}

/* Each rank has filled its own stretch of an array that has so many bytes for each cell. */
static PetscErrorCode Share(MPI_Comm comm, const int counts[], const int starts[], size_t bytes, void *array)
{
  MPI_Datatype cell;

  PetscCallMPI(MPI_Type_contiguous((int)bytes, MPI_BYTE, &cell));
  PetscCallMPI(MPI_Type_commit(&cell));
  PetscCallMPI(MPI_Allgatherv(MPI_IN_PLACE, 0, cell, array, counts, starts, cell, comm));
  PetscCallMPI(MPI_Type_free(&cell));
  return 0;
}

static PetscErrorCode SampleAndShare(KwSolution solution, KwBatch *batch, int counts[], int starts[],
                                     PetscReal points[], PetscReal values[], unsigned char lines[])
{
  MPI_Comm comm = solution.space->comm;
  const size_t dim = (size_t)batch->dim, bytes = (size_t)batch->points * sizeof *values;
  PetscMPIInt rank, size, own = 0;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (PetscInt c = 0; c < batch->layout->cell_count; c++) own += KwHasFlags(batch->layout->cells[c].flags, KW_MINE);
  PetscCallMPI(MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (PetscMPIInt r = 0; r < size; r++) starts[r] = r ? starts[r - 1] + counts[r - 1] : 0;
  PetscCall(KwBatchSelect(batch, KW_MINE));
  SampleCells(batch, solution.pieces, (size_t)starts[rank], points, values, lines);
  PetscCall(Share(comm, counts, starts, dim * bytes, points));
  PetscCall(Share(comm, counts, starts, bytes, values));
  return Share(comm, counts, starts, 2 * dim, lines);
}

PetscErrorCode KwSolutionSample(KwSolution solution, PetscInt n, PetscInt *cells, PetscReal points[],
                                PetscReal values[], unsigned char lines[])
{
  const KwLayout *layout = solution.space->layout;
  KwBatch *batch = NULL;
  int size, *counts;

  KwRequire(n >= 2 && n <= MAX_SAMPLES, "a cell takes 2 to %d samples a direction, not %" PetscInt_FMT, MAX_SAMPLES, n);
  *cells = 0;
  for (PetscInt l = 0; l < layout->mesh->levels; l++) *cells += (PetscInt)layout->mesh->active[l].size;
  if (!points) return 0;

  const KwRule rule = KwRuleUniform(n);
  PetscCallMPI(MPI_Comm_size(solution.space->comm, &size));
  PetscCall(KwMalloc(2 * (size_t)size, &counts));
  PetscErrorCode status = KwBatchCreate(layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, KW_GRADIENTS, &batch);
  if (!status) status = SampleAndShare(solution, batch, counts, counts + size, points, values, lines);
  PetscCall(KwBatchDestroy(&batch));
  PetscCall(PetscFree(counts));
  return status;
}
