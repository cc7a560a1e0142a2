/* The V-cycle, behind PETSc's interface for preconditioners. */
#include "solvers/multigrid/multigrid.h"

#include "base/compat.h"
#include "solvers/multigrid/coarse.h"
#include "solvers/multigrid/methods.h"
#include <petsc/private/pcimpl.h>

enum { MOST_ICC_DEGREE = 5 }; /* beyond it, ICC(0) can overshoot an error though no pivot fails */

typedef struct {
  const KwOperator *op;
  PetscInt level_count;
  KwLevel *levels;
  PetscReal *residual, *correction, *pieces;
  PetscReal enough;
  /* These outlive a reset: */
  KwCoarse coarse;
  KwCaution caution;
} Multigrid;

static PetscErrorCode Reset(PC pc)
{
  Multigrid *multigrid = pc->data;

  for (PetscInt l = 0; l < multigrid->level_count; l++) PetscCall(KwLevelDestroy(&multigrid->levels[l]));
  multigrid->level_count = 0;
  PetscCall(PetscFree(multigrid->levels));
  return PetscFree(multigrid->residual);
}

static PetscErrorCode Destroy(PC pc)
{
  Multigrid *multigrid = pc->data;

  PetscCall(Reset(pc));
  PetscCall(KwCoarseDestroy(&multigrid->coarse));
  PetscCall(KwCycleAttach(pc, (KwCycleMethods){0}));
  return PetscFree(pc->data);
}

static PetscErrorCode AssembleLevels(Multigrid *multigrid, KwOperator *op)
{
  KwAssembly assembly;
  PetscErrorCode status = KwAssembledTakeAssembly(op, &assembly);

  for (PetscInt l = multigrid->level_count - 1; l >= 0 && !status; l--)
    status = KwLevelAssemble(&multigrid->levels[l], &assembly);
  PetscCall(KwAssemblyDestroy(&assembly));
  return status;
}

static PetscErrorCode FactorLevels(Multigrid *multigrid)
{
  const size_t nodes = (size_t)multigrid->op->quadrature.layout->node_count + KW_LANES;
  PetscErrorCode status = 0;
  PetscInt *position;

  PetscCall(PetscFree(multigrid->residual));
  PetscCall(
      KwCalloc(2 * nodes + (size_t)multigrid->op->quadrature.layout->piece_count + KW_LANES, &multigrid->residual));
  multigrid->correction = multigrid->residual + nodes;
  multigrid->pieces = multigrid->correction + nodes;
  PetscCall(KwMalloc(nodes, &position));
  for (size_t node = 0; node < nodes; node++) position[node] = -1;
  for (PetscInt l = 1; l < multigrid->level_count && !status; l++)
    status = KwLevelFactor(&multigrid->levels[l], multigrid->caution, position);
  PetscCall(PetscFree(position));
  return status;
}

static PetscErrorCode SetUp(PC pc)
{
  Multigrid *multigrid = pc->data;
  KwOperator *op;

  PetscCall(KwOperatorOfMatrix(pc->pmat, &op));
  KwRequire(op && op->space->ops->family == KW_HIERARCHICAL,
            "-pc_type " KW_PC_LOCAL " needs the whole matrix of a hierarchical space");
  PetscCall(Reset(pc)); /* of an earlier matrix */
  const KwLayout *layout = op->quadrature.layout;
  PetscCall(PetscCalloc1(layout->levels, &multigrid->levels));
  multigrid->level_count = layout->levels;
  multigrid->op = op;
  PetscCall(KwLevelsCreate(op, multigrid->levels));
  PetscCall(KwAgree(layout->comm, AssembleLevels(multigrid, op)));
  for (PetscInt d = 0; d < layout->grid->dim; d++)
    multigrid->caution.tiles |= layout->grid->degree[d] > MOST_ICC_DEGREE;
  PetscCall(KwAgree(layout->comm, FactorLevels(multigrid)));
  return KwCoarseSetUp(&multigrid->coarse, &multigrid->levels[0]);
}

/* The way down, and the coarse solve. These give r . B r already, for the residual r and the whole cycle B. */
static PetscErrorCode Descend(Multigrid *multigrid, PetscReal *square)
{
  PetscReal coarse;

  for (PetscInt l = multigrid->level_count - 1; l > 0; l--)
    PetscCall(KwLevelDescend(&multigrid->levels[l], multigrid->residual, multigrid->pieces, square));
  PetscCall(KwCoarseSolve(&multigrid->coarse, multigrid->residual, multigrid->correction));
  if (!square) return 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, square, 1, MPIU_REAL, MPI_SUM, multigrid->op->quadrature.layout->comm));
  PetscCall(VecDot(multigrid->coarse.load, multigrid->coarse.solution, &coarse));
  *square += coarse;
  return 0;
}

static PetscErrorCode Ascend(Multigrid *multigrid, const PetscReal in[], Vec output)
{
  const KwLayout *layout = multigrid->op->quadrature.layout;
  PetscReal *out;

  for (PetscInt l = 1; l < multigrid->level_count; l++)
    PetscCall(KwLevelAscend(&multigrid->levels[l], multigrid->correction, multigrid->pieces));
  PetscCall(VecGetArrayWrite(output, &out));
  for (PetscInt node = 0, row = 0; node < layout->node_count; node++) {
    if (!KwHasFlags(layout->node_flags[node], KW_MINE)) continue;
    out[row] = multigrid->op->fixed[node] ? in[row] : multigrid->correction[node];
    row++;
  }
  return VecRestoreArrayWrite(output, &out);
}

static PetscErrorCode Apply(PC pc, Vec input, Vec output)
{
  Multigrid *multigrid = pc->data;
  const KwLayout *layout = multigrid->op->quadrature.layout;
  PetscReal square = 0;
  const PetscReal *in;
  bool ended;

  PetscCall(VecGetArrayRead(input, &in));
  for (PetscInt node = 0, row = 0; node < layout->node_count; node++)
    multigrid->residual[node] = KwHasFlags(layout->node_flags[node], KW_MINE) ? in[row++] : 0;
  PetscCall(Descend(multigrid, multigrid->enough > 0 ? &square : NULL));
  PetscCall(KwCycleEndHalfway(square, multigrid->enough, input, output, &ended));
  if (!ended) PetscCall(Ascend(multigrid, in, output));
  return VecRestoreArrayRead(input, &in);
}

static PetscErrorCode SetFromOptions(PC pc, KwOptionItems PetscOptionsObject)
{
  Multigrid *multigrid = pc->data;

  PetscOptionsHeadBegin(PetscOptionsObject, "Local multigrid options");
  PetscCall(PetscOptionsReal("-pc_local_shift", "Relative shift of the smoother's diagonal", NULL,
                             multigrid->caution.shift, &multigrid->caution.shift, NULL));
  PetscOptionsHeadEnd();
  KwRequire(multigrid->caution.shift >= 0 && multigrid->caution.shift <= 100, "-pc_local_shift: %g is outside 0 to 100",
            multigrid->caution.shift);
  return 0;
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const Multigrid *multigrid = pc->data;
  PetscBool is_text;

  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (!is_text) return 0;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " levels, smoothed by %s with a shift of %g; level 0:\n",
                                   multigrid->level_count, multigrid->caution.tiles ? "tiles" : "ICC(0)",
                                   multigrid->caution.shift));
  return multigrid->coarse.ksp ? KSPView(multigrid->coarse.ksp, viewer) : 0;
}

static PetscErrorCode Retreat(PC pc, bool *changed)
{
  Multigrid *multigrid = pc->data;

  *changed = multigrid->level_count > 1 && multigrid->caution.shift < 10;
  if (!*changed) return 0;
  if (multigrid->caution.tiles) multigrid->caution.shift = PetscMax(4 * multigrid->caution.shift, 1e-5);
  multigrid->caution.tiles = true;
  PetscCall(PetscInfo(pc, "Retreating to a shift of %g\n", multigrid->caution.shift));
  return KwAgree(PetscObjectComm((PetscObject)pc), FactorLevels(multigrid));
}

static PetscErrorCode SetEnough(PC pc, PetscReal norm)
{
  ((Multigrid *)pc->data)->enough = norm;
  return 0;
}

static PetscErrorCode Create(PC pc)
{
  Multigrid *multigrid;

  PetscCall(PetscNew(&multigrid));
  pc->data = multigrid;
  pc->ops->setfromoptions = SetFromOptions;
  pc->ops->setup = SetUp;
  pc->ops->apply = pc->ops->applytranspose = Apply;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  return KwCycleAttach(pc, (KwCycleMethods){Retreat, SetEnough});
}

PetscErrorCode KwMultigridRegister(void)
{
  return PCRegister(KW_PC_LOCAL, Create);
}
