/* Each stage undoes two bisections everywhere, as far as closure allows. So the stages are few however deep the mesh
   is, and what is left when they stop shrinking is a thin mesh, which is cheap to factor. */
#include "solvers/multigrid/global.h"

#include "solvers/multigrid/coarsening.h"
#include "solvers/multigrid/methods.h"
#include "solvers/multigrid/stage.h"
#include "solvers/system/assembled.h"
#include "solvers/system/direct.h"
#include "space/bisection/bisection.h"
#include <petsc/private/pcimpl.h>

enum { MOST_STAGES = 32, FEW_FUNCTIONS = 500 };
static const PetscReal STALLED = 0.8; /* a stage that keeps more of the functions costs more than it saves */

typedef struct {
  PetscInt count;
  KwStage stages[MOST_STAGES]; /* the finest first */
  KSP coarsest;
  PetscReal shift; /* outlives a reset */
} Multigrid;

static PetscErrorCode Reset(PC pc)
{
  Multigrid *multigrid = pc->data;

  PetscCall(KSPDestroy(&multigrid->coarsest));
  for (PetscInt s = 0; s < multigrid->count; s++) {
    PetscCall(KwStageDestroy(&multigrid->stages[s]));
    if (s) PetscCall(KwBasisDestroy(&multigrid->stages[s].basis));
  }
  *multigrid = (Multigrid){.shift = multigrid->shift};
  return 0;
}

static PetscErrorCode Destroy(PC pc)
{
  PetscCall(Reset(pc));
  PetscCall(KwCycleAttach(pc, (KwCycleMethods){0}));
  return PetscFree(pc->data);
}

static PetscErrorCode CreateFinest(const KwOperator *op, KwStage *stage)
{
  const KwLayout *layout = op->space->layout;
  PetscMPIInt size;

  stage->basis = KwSpaceBisectionBasis(op->space);
  stage->matrix = op->matrix;
  PetscCall(PetscObjectReference((PetscObject)stage->matrix));
  PetscCall(PetscMPIIntCast(stage->basis->size, &size));
  PetscCall(KwCalloc(size, &stage->row));
  PetscCall(KwCalloc(size, &stage->fixed));
  for (PetscInt node = 0; node < layout->node_count; node++) {
    const PetscInt place = stage->basis->functions[layout->key[node]].place;
    stage->row[place] = layout->row[node];
    stage->fixed[place] = op->fixed[node];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, stage->row, size, MPIU_INT, MPI_MAX, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, stage->fixed, size, MPI_C_BOOL, MPI_LOR, layout->comm));
  return 0;
}

/* Add a stage if that pays. Level 0 always does, since it can be coarsened further. */
static PetscErrorCode AddStage(Multigrid *multigrid, bool *added)
{
  KwStage *fine = &multigrid->stages[multigrid->count - 1], *coarse = fine + 1;

  *added = false;
  if (multigrid->count == MOST_STAGES || fine->basis->size <= FEW_FUNCTIONS) return 0;
  if (multigrid->count > 1 && fine->basis->levels == 1) return 0;
  PetscCall(KwBasisCoarsen(fine->basis, &coarse->basis));
  const KwIndex least = fine->basis->first[1];
  if (coarse->basis->levels > 1 && coarse->basis->size > STALLED * fine->basis->size && 2 * least < fine->basis->size)
    return KwBasisDestroy(&coarse->basis);
  multigrid->count++;
  *added = true;
  PetscCall(KwStageCoarsen(fine, coarse));
  return KwStageFactor(fine, multigrid->shift);
}

static PetscErrorCode CoarsenLevelZero(const KwStage *stage, PC pc)
{
  PetscReal *is_free;
  PetscInt first, end;

  PetscCall(VecGetOwnershipRange(stage->load, &first, &end));
  PetscCall(VecGetArrayWrite(stage->load, &is_free));
  for (PetscInt row = first; row < end; row++) is_free[row - first] = !stage->fixed[row];
  PetscCall(VecRestoreArrayWrite(stage->load, &is_free));
  return KwCoarsen(stage->basis->grid, stage->load, pc);
}

static PetscErrorCode SetUp(PC pc)
{
  Multigrid *multigrid = pc->data;
  KwOperator *op;
  PC inner;

  PetscCall(KwOperatorOfMatrix(pc->pmat, &op));
  KwRequire(op && KwSpaceBisectionBasis(op->space),
            "-pc_type " KW_PC_GLOBAL " needs the whole matrix of a space of type tspline or lr");
  PetscCall(Reset(pc)); /* of an earlier matrix */
  PetscCall(CreateFinest(op, &multigrid->stages[multigrid->count++]));
  for (bool added = true; added;) PetscCall(AddStage(multigrid, &added));
  const KwStage *last = &multigrid->stages[multigrid->count - 1];
  PetscCall(KwRaiseDiagonal(last->matrix, 4.0 * multigrid->stages[0].basis->size / last->basis->size));
  PetscCall(KwDirectSolverCreate(last->matrix, "coarse_", &multigrid->coarsest));
  PetscCall(KSPGetPC(multigrid->coarsest, &inner));
  if (multigrid->count > 1 && last->basis->levels == 1) PetscCall(CoarsenLevelZero(last, inner));
  PetscCall(KSPSetFromOptions(multigrid->coarsest));
  return KSPSetUp(multigrid->coarsest);
}

static PetscErrorCode Cycle(Multigrid *multigrid, PetscInt s, Vec load, Vec solution)
{
  if (s == multigrid->count - 1) return KSPSolve(multigrid->coarsest, load, solution);
  KwStage *stage = &multigrid->stages[s], *coarse = stage + 1;
  PetscCall(KwStageSmooth(stage, false, load, solution));
  PetscCall(MatResidual(stage->matrix, load, solution, stage->residual));
  PetscCall(MatMult(stage->restriction, stage->residual, coarse->load));
  PetscCall(Cycle(multigrid, s + 1, coarse->load, coarse->solution));
  PetscCall(MatMultTransposeAdd(stage->restriction, coarse->solution, solution, solution));
  PetscCall(MatResidual(stage->matrix, load, solution, stage->residual));
  PetscCall(KwStageSmooth(stage, true, stage->residual, stage->residual));
  return VecAXPY(solution, 1, stage->residual);
}

static PetscErrorCode Apply(PC pc, Vec input, Vec output)
{
  return Cycle(pc->data, 0, input, output);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const Multigrid *multigrid = pc->data;
  PetscBool is_text;

  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  for (PetscInt s = 0; is_text && s < multigrid->count; s++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  stage of %" PetscInt_FMT " functions on %" PetscInt_FMT " levels\n",
                                     multigrid->stages[s].basis->size, multigrid->stages[s].basis->levels));
  return is_text && multigrid->coarsest ? KSPView(multigrid->coarsest, viewer) : 0;
}

static PetscErrorCode Retreat(PC pc, bool *changed)
{
  Multigrid *multigrid = pc->data;

  *changed = multigrid->count > 1 && multigrid->shift < 10;
  if (!*changed) return 0;
  multigrid->shift = PetscMax(4 * multigrid->shift, 1e-3);
  PetscCall(PetscInfo(pc, "Retreating to a shift of %g\n", multigrid->shift));
  for (PetscInt s = 0; s + 1 < multigrid->count; s++) PetscCall(KwStageFactor(&multigrid->stages[s], multigrid->shift));
  return 0;
}

static PetscErrorCode Create(PC pc)
{
  PetscCall(PetscCalloc(sizeof(Multigrid), &pc->data));
  pc->ops->setup = SetUp;
  pc->ops->apply = pc->ops->applytranspose = Apply;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  return KwCycleAttach(pc, (KwCycleMethods){.retreat = Retreat});
}

PetscErrorCode KwGlobalMultigridRegister(void)
{
  return PCRegister(KW_PC_GLOBAL, Create);
}
