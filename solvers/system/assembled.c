#include "solvers/system/assembled.h"

#include "solvers/system/aij.h"
#include "solvers/system/constraints.h"
#include "solvers/system/differences.h"

/* The row of an owned node that is not fixed, among this rank's; else -1. */
static PetscInt UnknownOf(const KwOperator *op, PetscInt node)
{
  const KwLayout *layout = op->quadrature.layout;

  return KwHasFlags(layout->node_flags[node], KW_MINE) && !op->fixed[node] ? layout->row[node] - layout->first_row : -1;
}

static PetscErrorCode BuildRows(KwOperator *op, KwLoad *load)
{
  const KwLayout *layout = op->quadrature.layout;
  KwAssembled *data = op->data;
  KwAssembly *assembly = &data->assembly;

  PetscCall(KwAssembleActive(op->quadrature, load, &data->store, assembly));
  PetscCall(KwMalloc(layout->row_count, &data->rows));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    KwStripRow *row = &data->rows[layout->row[node] - layout->first_row];
    if (op->fixed[node]) *row = (KwStripRow){.node = node};
    else PetscCall(KwExtractRow(&assembly->extractor, &assembly->stencils, node, layout->piece_count, row));
  }
  return 0;
}

static PetscErrorCode GetDiagonal(Mat matrix, Vec diagonal)
{
  KwOperator *op;
  PetscReal *values;

  PetscCall(KwOperatorOfMatrix(matrix, &op));
  const KwStripRow *rows = KwAssembledOf(op)->rows;
  PetscCall(VecGetArrayWrite(diagonal, &values));
  for (PetscInt i = 0; i < op->quadrature.layout->row_count; i++)
    values[i] = op->fixed[rows[i].node] ? 1 : KwRowDiagonal(&rows[i]);
  return VecRestoreArrayWrite(diagonal, &values);
}

static PetscErrorCode SetUp(KwOperator *op, KwLoad *load)
{
  const KwLayout *layout = op->quadrature.layout;

  PetscCall(KwSpaceRequireMatrixMemory(op->space));
  PetscCall(PetscCalloc(sizeof(KwAssembled), &op->data));
  PetscCall(KwAgree(op->space->comm, BuildRows(op, load)));
  PetscCall(MatCreateShell(layout->comm, layout->row_count, layout->row_count, layout->global_row_count,
                           layout->global_row_count, NULL, &op->matrix));
  PetscCall(MatShellSetOperation(op->matrix, MATOP_MULT, (void (*)(void))KwMultiplyDifferences));
  PetscCall(MatShellSetOperation(op->matrix, MATOP_GET_DIAGONAL, (void (*)(void))GetDiagonal));
  return MatSetOption(op->matrix, MAT_SPD, PETSC_TRUE);
}

static PetscErrorCode Destroy(KwOperator *op)
{
  KwAssembled *data = op->data;

  if (!data) return 0;
  PetscCall(PetscFree(data->rows));
  PetscCall(KwArenaDestroy(&data->store));
  PetscCall(KwAssemblyDestroy(&data->assembly));
  PetscCall(KwSparseDestroy(&data->own));
  PetscCall(KwSparseDestroy(&data->other));
  PetscCall(PetscFree(data->row_sums));
  PetscCall(PetscFree(data->work));
  return PetscFree(op->data);
}

PetscErrorCode KwAssembledTakeAssembly(const KwOperator *op, KwAssembly *assembly)
{
  KwAssembled *data = op->data;

  *assembly = data->assembly;
  data->assembly = (KwAssembly){0};
  return assembly->takes_matrix ? 0 : KwAssembleActive(op->quadrature, NULL, &data->store, assembly);
}

static PetscErrorCode Gather(const KwOperator *op, const PetscReal nodes[], Vec unknowns)
{
  PetscReal *values;

  PetscCall(VecSet(unknowns, 0));
  PetscCall(VecGetArray(unknowns, &values));
  for (PetscInt node = 0; node < op->quadrature.layout->node_count; node++)
    if (UnknownOf(op, node) >= 0) values[UnknownOf(op, node)] = nodes[node];
  return VecRestoreArray(unknowns, &values);
}

static PetscErrorCode Scatter(const KwOperator *op, Vec unknowns, PetscReal nodes[])
{
  const PetscReal *values;

  PetscCall(VecGetArrayRead(unknowns, &values));
  for (PetscInt node = 0; node < op->quadrature.layout->node_count; node++)
    if (UnknownOf(op, node) >= 0) nodes[node] = values[UnknownOf(op, node)];
  PetscCall(VecRestoreArrayRead(unknowns, &values));
  return KwGhostsUpdate(op->quadrature.layout->ghosts, MPIU_REAL, nodes);
}

KW_VECTORISED static void SubtractProduct(PetscInt count, const KwStripRow rows[], const PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < count; i++) y[i] -= KwRowDot(&rows[i], x, 0);
}

static PetscErrorCode Lift(const KwOperator *op, const PetscReal load[], const PetscReal nodes[], Vec right_side)
{
  const KwLayout *layout = op->quadrature.layout;
  PetscReal *values, *given;

  PetscCall(Gather(op, load, right_side));
  PetscCall(KwCalloc(layout->node_count + KW_LANES, &given));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (op->fixed[node] && layout->node_flags[node] & KW_ACTIVE) given[node] = nodes[node];
  PetscCall(VecGetArray(right_side, &values));
  SubtractProduct(layout->row_count, KwAssembledOf(op)->rows, given, values);
  PetscCall(PetscFree(given));
  return VecRestoreArray(right_side, &values);
}

const KwOperatorOps kw_assembled_operator = {.set_up = SetUp,
                                             .destroy = Destroy,
                                             .project_dirichlet = KwProjectDirichlet,
                                             .lift = Lift,
                                             .gather = Gather,
                                             .gather_moments = Gather,
                                             .scatter = Scatter,
                                             .provide_entries = KwAijProvide,
                                             .make_room = KwAijShareValues,
                                             .use_differences = KwOperatorUseDifferences};
