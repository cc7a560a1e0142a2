#include "solvers/multigrid/stage.h"

#include "solvers/multigrid/product.h"

static MPI_Comm Comm(const KwStage *stage)
{
  return stage->basis->grid->geometry->comm;
}

/* A coarse function goes to the rank of its largest part. An unrefined space is cut evenly, as KwCoarsen wants it. */
static PetscErrorCode FindOwners(const KwStage *fine, const KwStage *coarse, const KwSparse *transfer,
                                 PetscMPIInt owners[])
{
  PetscLayout rows, even;

  PetscCall(MatGetLayouts(fine->matrix, &rows, NULL));
  PetscCall(PetscLayoutCreateFromSizes(Comm(fine), PETSC_DECIDE, transfer->rows, 1, &even));
  for (PetscInt i = 0; i < transfer->rows; i++) {
    PetscInt largest = transfer->start[i];
    for (PetscInt k = largest; k < transfer->start[i + 1]; k++)
      if (transfer->value[k] > transfer->value[largest]) largest = k;
    if (coarse->basis->levels == 1) PetscCall(PetscLayoutFindOwner(even, i, &owners[i]));
    else PetscCall(PetscLayoutFindOwner(rows, fine->row[transfer->column[largest]], &owners[i]));
  }
  return PetscLayoutDestroy(&even);
}

/* Number the coarse rows rank by rank. `order` lists their places; those from range[0] to range[1] are this rank's. */
static PetscErrorCode NumberRows(const KwStage *fine, KwStage *coarse, const KwSparse *transfer, PetscInt order[],
                                 PetscInt range[2])
{
  PetscMPIInt rank, size, *owners;
  PetscInt *next;

  PetscCallMPI(MPI_Comm_rank(Comm(fine), &rank));
  PetscCallMPI(MPI_Comm_size(Comm(fine), &size));
  PetscCall(PetscCalloc2(transfer->rows, &owners, size + 1, &next));
  if (size > 1) PetscCall(FindOwners(fine, coarse, transfer, owners));
  for (PetscInt i = 0; i < transfer->rows; i++) next[owners[i] + 1]++;
  for (PetscMPIInt r = 0; r < size; r++) next[r + 1] += next[r];
  range[0] = next[rank];
  range[1] = next[rank + 1];
  PetscCall(KwMalloc(transfer->rows, &coarse->row));
  for (PetscInt i = 0; i < transfer->rows; i++) order[coarse->row[i] = next[owners[i]]++] = i;
  PetscCall(PetscFree2(owners, next));
  return 0;
}

/* The whole restriction, by rows and columns of the matrices. A function is fixed if a part of it is. */
static PetscErrorCode FindWeights(KwStage *fine, KwStage *coarse, PetscInt range[2])
{
  KwSparse transfer;
  PetscInt *order;

  PetscCall(KwBasisTransfer(coarse->basis, fine->basis, &transfer));
  PetscCall(KwMalloc(transfer.rows, &order));
  PetscCall(NumberRows(fine, coarse, &transfer, order, range));
  PetscCall(KwCalloc(transfer.rows, &coarse->fixed));
  PetscCall(KwSparseCreate(transfer.rows, (size_t)transfer.start[transfer.rows], &fine->weights));
  for (PetscInt r = 0; r < transfer.rows; r++) {
    const PetscInt place = order[r], first = transfer.start[place], length = transfer.start[place + 1] - first;
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(&fine->weights, length, &row));
    for (PetscInt k = 0; k < length; k++) {
      coarse->fixed[place] |= fine->fixed[transfer.column[first + k]];
      row.column[k] = fine->row[transfer.column[first + k]];
      row.value[k] = transfer.value[first + k];
    }
    KwSparseEndRow(&fine->weights, coarse->fixed[place] ? 0 : length);
  }
  PetscCall(PetscFree(order));
  return KwSparseDestroy(&transfer);
}

/* This rank's rows, their neighbours, and the parts of its coarse functions. */
static PetscErrorCode ChooseOverlap(const KwStage *stage, const PetscInt range[2], IS *rows)
{
  const KwSparse *weights = &stage->weights;
  PetscInt first, end;
  IS near, parts;

  PetscCall(MatGetOwnershipRange(stage->matrix, &first, &end));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, end - first, first, 1, &near));
  PetscCall(MatIncreaseOverlap(stage->matrix, 1, &near, 1));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, weights->start[range[1]] - weights->start[range[0]],
                            weights->column + weights->start[range[0]], PETSC_USE_POINTER, &parts));
  PetscCall(ISExpand(near, parts, rows));
  PetscCall(ISSort(*rows));
  PetscCall(ISDestroy(&near));
  return ISDestroy(&parts);
}

static PetscErrorCode CreateOverlapVector(KwStage *stage, PetscInt count)
{
  PetscCall(KwCalloc(count + KW_LANES, &stage->values));
  return VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, stage->values, &stage->overlap);
}

static PetscErrorCode FetchOverlap(KwStage *stage, const PetscInt range[2])
{
  const PetscInt *indices;
  PetscInt count;
  IS rows, all;

  PetscCall(ChooseOverlap(stage, range, &rows));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, stage->basis->size, 0, 1, &all));
  PetscCall(MatCreateSubMatrices(stage->matrix, 1, &rows, &all, MAT_INITIAL_MATRIX, &stage->patch));
  PetscCall(ISGetLocalSize(rows, &count));
  PetscCall(ISGetIndices(rows, &indices));
  for (PetscInt i = 0; i < stage->basis->size; i++) stage->position[i] = -1;
  for (PetscInt i = 0; i < count; i++) stage->position[indices[i]] = i;
  PetscCall(ISRestoreIndices(rows, &indices));
  PetscCall(CreateOverlapVector(stage, count));
  PetscCall(VecScatterCreate(stage->residual, rows, stage->overlap, NULL, &stage->scatter));
  PetscCall(ISDestroy(&rows));
  return ISDestroy(&all);
}

static PetscErrorCode FindRows(KwStage *stage, const PetscInt range[2])
{
  const PetscInt *start, *column;
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(Comm(stage), &size));
  PetscCall(KwMalloc(stage->basis->size, &stage->position));
  for (PetscInt i = 0; i < stage->basis->size; i++) stage->position[i] = i;
  PetscCall(size > 1 ? FetchOverlap(stage, range) : CreateOverlapVector(stage, stage->basis->size));
  Mat local = size > 1 ? stage->patch[0] : stage->matrix;
  PetscCall(MatGetSize(local, &stage->rows.rows, NULL));
  PetscCall(MatSeqAIJGetCSRAndMemType(local, &start, &column, &stage->rows.value, NULL));
  stage->rows.start = (PetscInt *)start;
  stage->rows.column = (PetscInt *)column;
  return 0;
}

/* A matrix of so many rows of `entries`, from `first` on. On several ranks it is a copy, and they are released. */
static PetscErrorCode Wrap(const KwStage *stage, KwSparse *entries, PetscInt first, PetscInt rows, PetscInt columns,
                           Mat *matrix)
{
  PetscInt *start = entries->start + first;
  const PetscInt offset = start[0];

  if (!stage->scatter)
    return MatCreateSeqAIJWithArrays(Comm(stage), rows, columns, start, entries->column, entries->value, matrix);
  for (PetscInt i = 0; i <= rows; i++) start[i] -= offset;
  PetscCall(MatCreateMPIAIJWithArrays(Comm(stage), rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, start,
                                      entries->column + offset, entries->value + offset, matrix));
  return KwSparseDestroy(entries);
}

PetscErrorCode KwStageCoarsen(KwStage *fine, KwStage *coarse)
{
  PetscInt range[2], fine_rows;

  PetscCall(MatCreateVecs(fine->matrix, &fine->residual, NULL));
  PetscCall(FindWeights(fine, coarse, range));
  PetscCall(FindRows(fine, range));
  PetscCall(KwTripleProduct(&fine->weights, range, &fine->rows, fine->position, fine->basis->size, &coarse->entries));
  PetscCall(MatGetLocalSize(fine->matrix, &fine_rows, NULL));
  const PetscInt rows = range[1] - range[0];
  PetscCall(Wrap(fine, &fine->weights, range[0], rows, fine_rows, &fine->restriction));
  PetscCall(Wrap(fine, &coarse->entries, 0, rows, rows, &coarse->matrix));
  return MatCreateVecs(coarse->matrix, &coarse->solution, &coarse->load);
}

PetscErrorCode KwStageFactor(KwStage *stage, PetscReal shift)
{
  bool factored = false;

  for (; !factored && shift < 1e4; shift = PetscMax(4 * shift, 1e-4)) {
    PetscCall(KwIccReset(&stage->icc, stage->rows.rows, stage->basis->grid->degree[1] + 2));
    for (PetscInt i = 0; i < stage->rows.rows; i++)
      PetscCall(KwIccAppendSparseRow(&stage->icc, &stage->rows, i, stage->position));
    PetscCall(KwIccFactor(&stage->icc, shift, &factored));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &factored, 1, MPI_C_BOOL, MPI_LAND, Comm(stage)));
  PetscCheck(factored, Comm(stage), PETSC_ERR_MAT_CH_ZRPVT, "the matrix is not positive definite");
  return 0;
}

static PetscErrorCode Move(const KwStage *stage, Vec from, Vec to, ScatterMode mode)
{
  if (!stage->scatter) return VecCopy(from, to);
  PetscCall(VecSet(to, 0));
  PetscCall(VecScatterBegin(stage->scatter, from, to, ADD_VALUES, mode));
  return VecScatterEnd(stage->scatter, from, to, ADD_VALUES, mode);
}

PetscErrorCode KwStageSmooth(KwStage *stage, bool transpose, Vec input, Vec output)
{
  PetscCall(Move(stage, input, stage->overlap, transpose ? SCATTER_FORWARD_LOCAL : SCATTER_FORWARD));
  KwIccSolve(&stage->icc, stage->values);
  return Move(stage, stage->overlap, output, transpose ? SCATTER_REVERSE : SCATTER_REVERSE_LOCAL);
}

PetscErrorCode KwStageDestroy(KwStage *stage)
{
  PetscCall(PetscFree(stage->row));
  PetscCall(PetscFree(stage->fixed));
  PetscCall(PetscFree(stage->position));
  PetscCall(PetscFree(stage->values));
  PetscCall(MatDestroy(&stage->matrix));
  PetscCall(MatDestroy(&stage->restriction));
  if (stage->patch) PetscCall(MatDestroySubMatrices(1, &stage->patch));
  PetscCall(KwSparseDestroy(&stage->entries));
  PetscCall(KwSparseDestroy(&stage->weights));
  PetscCall(VecDestroy(&stage->load));
  PetscCall(VecDestroy(&stage->solution));
  PetscCall(VecDestroy(&stage->residual));
  PetscCall(VecDestroy(&stage->overlap));
  PetscCall(VecScatterDestroy(&stage->scatter));
  return KwIccDestroy(&stage->icc);
}
