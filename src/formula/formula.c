#include "formula/formula.h"

#include "formula/derivative.h"
#include "formula/parser.h"
#include "formula/program.h"

struct KwFormula_ {
  char *text;
  KwGraph graph;
  KwExpr exprs[KW_OUTPUTS];
  bool differentiated;
  KwProgram programs[1 << KW_OUTPUTS]; /* one for each set of outputs, compiled when first asked for */
};

PetscErrorCode KwFormulaCreate(const char text[], PetscInt dim, bool on_boundary, KwFormula *formula)
{
  *formula = NULL;
  PetscCheck(dim >= 1 && dim <= KW_MAX_DIM, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A formula cannot have %" PetscInt_FMT " dimensions", dim);
  PetscCall(PetscNew(formula));
  KwGraph *graph = &(*formula)->graph;
  PetscErrorCode status = KwGraphCreate(graph);
  if (!status) status = KwParse(text, (int)dim, on_boundary, graph, &(*formula)->exprs[KW_OUT_VALUE]);
  if (!status) status = PetscStrallocpy(text, &(*formula)->text);
  if (status) PetscCall(KwFormulaDestroy(formula));
  return status;
}

PetscErrorCode KwFormulaDestroy(KwFormula *formula)
{
  if (!*formula) return 0;
  for (int wanted = 0; wanted < 1 << KW_OUTPUTS; wanted++) PetscCall(KwProgramDestroy(&(*formula)->programs[wanted]));
  PetscCall(KwGraphDestroy(&(*formula)->graph));
  PetscCall(PetscFree((*formula)->text));
  PetscCall(PetscFree(*formula));
  return 0;
}

static PetscErrorCode Prepare(KwFormula formula, unsigned wanted)
{
  if (wanted != 1U << KW_OUT_VALUE && !formula->differentiated) {
    PetscCall(KwDifferentiate(&formula->graph, formula->exprs));
    formula->differentiated = true;
  }
  PetscCall(KwProgramCreate(&formula->graph, formula->exprs, wanted, &formula->programs[wanted]));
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

const char *KwFormulaText(KwFormula formula)
{
  return formula->text;
}

bool KwFormulaIsConstant(KwFormula formula, PetscReal *value)
{
  const KwExpr root = formula->exprs[KW_OUT_VALUE];

  if (!KwGraphIsConstant(&formula->graph, root)) return false;
  if (value) *value = formula->graph.nodes[root].value;
  return true;
}

bool KwFormulaMayJump(KwFormula formula)
{
  return formula->graph.nodes[formula->exprs[KW_OUT_VALUE]].roughness == KW_JUMPING;
}
