#include "formula/formula.h"

#include "formula/encloser.h"
#include "formula/parser.h"
#include "formula/program.h"
#include "formula/table/outside.h"
#include "formula/table/paths.h"

/* What a formula shares with its switches. */
typedef struct {
  char *text;
  KwGraph graph;
  KwShelf tables;
  KwFormula owner;
} Source;

/* All but the source and the value's expression is made when first asked for. */
struct KwFormula_ {
  Source *source;
  KwRows rows;
  bool differentiated;
  KwProgram programs[1 << KW_OUTPUTS]; /* one for each set of outputs */
  KwProgram hessian[KW_MAX_DIM * KW_MAX_DIM];
  KwBranching branching;
  KwEncloser encloser;
  KwSwitch *switches;
  int crest_count;
  KwFormula *crests;
};

static PetscErrorCode Read(KwFormula formula, const KwShelf *kept, const char text[], int dim, bool on_boundary)
{
  PetscCall(PetscNew(&formula->source));
  formula->source->owner = formula;
  PetscCall(KwGraphCreate(&formula->source->graph));
  PetscCall(KwParse(text, dim, on_boundary, kept, &formula->source->tables, &formula->source->graph,
                    &formula->rows.expr[KW_OUT_VALUE]));
  PetscCall(PetscStrallocpy(text, &formula->source->text));
  return 0;
}

PetscErrorCode KwFormulaCreateWith(const KwShelf *kept, const char text[], PetscInt dim, bool on_boundary,
                                   KwFormula *formula)
{
  *formula = NULL;
  PetscCheck(dim >= 1 && dim <= KW_MAX_DIM, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A formula cannot have %" PetscInt_FMT " dimensions", dim);
  PetscCall(PetscNew(formula));
  char *absolute = KwRewritePaths(text, KwMakeAbsolute, "");
  const PetscErrorCode status = absolute ? Read(*formula, kept, absolute, (int)dim, on_boundary) : PETSC_ERR_MEM;
  free(absolute);
  if (status) PetscCall(KwFormulaDestroy(formula));
  return status;
}

PetscErrorCode KwFormulaCreate(const char text[], PetscInt dim, bool on_boundary, KwFormula *formula)
{
  return KwFormulaCreateWith(NULL, text, dim, on_boundary, formula);
}

PetscErrorCode KwFormulaDestroy(KwFormula *handle)
{
  KwFormula formula = *handle;

  if (!formula) return 0;
  for (int wanted = 0; wanted < 1 << KW_OUTPUTS; wanted++) PetscCall(KwProgramDestroy(&formula->programs[wanted]));
  for (int k = 0; k < KW_MAX_DIM * KW_MAX_DIM; k++) PetscCall(KwProgramDestroy(&formula->hessian[k]));
  for (int s = 0; formula->switches && s < formula->branching.level_count; s++)
    PetscCall(KwFormulaDestroy(&formula->switches[s].level));
  PetscCall(PetscFree(formula->switches));
  for (int c = 0; c < formula->crest_count; c++) PetscCall(KwFormulaDestroy(&formula->crests[c]));
  PetscCall(PetscFree(formula->crests));
  PetscCall(KwEncloserDestroy(&formula->encloser));
  PetscCall(KwBranchingDestroy(&formula->branching));
  if (formula->source && formula->source->owner == formula) {
    PetscCall(KwGraphDestroy(&formula->source->graph));
    PetscCall(KwShelfClear(&formula->source->tables));
    PetscCall(PetscFree(formula->source->text));
    PetscCall(PetscFree(formula->source));
  }
  PetscCall(PetscFree(*handle));
  return 0;
}

static KwExpr Root(KwFormula formula)
{
  return formula->rows.expr[KW_OUT_VALUE];
}

static PetscErrorCode Prepare(KwFormula formula, unsigned wanted)
{
  if (wanted != 1U << KW_OUT_VALUE && !formula->differentiated) {
    PetscCall(KwDifferentiate(&formula->source->graph, 1, &formula->rows));
    formula->differentiated = true;
  }
  PetscCall(KwProgramCreate(&formula->source->graph, formula->rows.expr, wanted, &formula->programs[wanted]));
  return 0;
}

PetscErrorCode KwFormulaEvaluate(KwFormula formula, PetscInt n, const PetscReal *const in[KW_INPUTS],
                                 PetscReal *const out[KW_OUTPUTS])
{
  unsigned wanted = 0;

  for (int k = 0; k < KW_OUTPUTS; k++)
    if (out[k]) wanted |= 1U << k;
  if (n <= 0 || !wanted) return 0;
  if (!formula->programs[wanted]) PetscCall(Prepare(formula, wanted));
  PetscCall(KwProgramRun(formula->programs[wanted], n, in, out));
  return 0;
}

PetscErrorCode KwFormulaEvaluateHessian(KwFormula formula, int i, int j, PetscInt n,
                                        const PetscReal *const in[KW_INPUTS], PetscReal values[])
{
  KwProgram *program = &formula->hessian[i * KW_MAX_DIM + j];
  KwExpr exprs[KW_OUTPUTS] = {0};

  if (!*program) {
    PetscCall(KwDifferentiateTwice(&formula->source->graph, Root(formula), i, j, &exprs[KW_OUT_VALUE]));
    PetscCall(KwProgramCreate(&formula->source->graph, exprs, 1U << KW_OUT_VALUE, program));
  }
  return KwProgramRun(*program, n, in, (PetscReal *[KW_OUTPUTS]){[KW_OUT_VALUE] = values});
}

static PetscErrorCode FindBranches(KwFormula formula)
{
  if (!formula->branching.levels)
    PetscCall(KwBranchingCreate(&formula->source->graph, Root(formula), &formula->branching));
  return 0;
}

PetscErrorCode KwFormulaEnclose(KwFormula formula, const KwInterval box[KW_INPUTS], KwEnclosureExtent extent,
                                KwEnclosure *enclosure)
{
  if (!formula->encloser) {
    PetscCall(FindBranches(formula));
    PetscCall(KwEncloserCreate(&formula->source->graph, Root(formula), &formula->branching, &formula->encloser));
  }
  KwEncloserRun(formula->encloser, box, extent, enclosure);
  return 0;
}

static PetscErrorCode MakePart(KwFormula formula, KwExpr expr, KwFormula *part)
{
  PetscCall(PetscNew(part));
  (*part)->source = formula->source;
  (*part)->rows.expr[KW_OUT_VALUE] = expr;
  return 0;
}

static PetscErrorCode MakeSwitches(KwFormula formula)
{
  PetscCall(PetscCalloc1(formula->branching.level_count, &formula->switches));
  for (int s = 0; s < formula->branching.level_count; s++) {
    KwSwitch *made = &formula->switches[s];

    PetscCall(MakePart(formula, formula->branching.levels[s].expr, &made->level));
    made->jumps = formula->branching.levels[s].jumps;
  }
  return 0;
}

PetscErrorCode KwFormulaGetSwitches(KwFormula formula, PetscInt *count, const KwSwitch *switches[])
{
  PetscCall(FindBranches(formula));
  if (!formula->switches) PetscCall(MakeSwitches(formula));
  if (count) *count = formula->branching.level_count;
  *switches = formula->switches;
  return 0;
}

PetscErrorCode KwFormulaGetCrests(KwFormula formula, PetscInt *count, const KwFormula *crests[])
{
  if (!formula->crests) {
    bool *is_crest;

    PetscCall(KwGraphFindCrests(&formula->source->graph, Root(formula), &is_crest));
    PetscCall(PetscCalloc1(Root(formula) + 1, &formula->crests));
    for (KwExpr expr = 0; expr < Root(formula); expr++)
      if (is_crest[expr]) PetscCall(MakePart(formula, expr, &formula->crests[formula->crest_count++]));
    PetscCall(PetscFree(is_crest));
  }
  *count = formula->crest_count;
  *crests = formula->crests;
  return 0;
}

const char *KwFormulaText(KwFormula formula)
{
  return formula->source->text;
}

const KwShelf *KwFormulaTables(KwFormula formula)
{
  return &formula->source->tables;
}

PetscErrorCode KwFormulaRequireInRange(KwFormula formula, const PetscReal *const in[KW_INPUTS], PetscInt point)
{
  PetscReal inputs[KW_INPUTS];

  for (int k = 0; k < KW_INPUTS; k++) inputs[k] = in[k] ? in[k][point] : NAN;
  return formula->source->tables.count ? KwGraphRequireInRange(&formula->source->graph, Root(formula), inputs) : 0;
}

bool KwFormulaIsConstant(KwFormula formula, PetscReal *value)
{
  const KwGraph *graph = &formula->source->graph;

  if (!KwGraphIsConstant(graph, Root(formula))) return false;
  if (value) *value = graph->nodes[Root(formula)].value;
  return true;
}

bool KwFormulaMayJump(KwFormula formula)
{
  return formula->source->graph.nodes[Root(formula)].roughness == KW_JUMPING;
}
