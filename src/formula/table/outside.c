#include "formula/table/outside.h"

static double ValueOf(KwNode node, const double values[], const double inputs[KW_INPUTS])
{
  const double a = values[node.operand[0]], b = values[node.operand[1]], c = values[node.operand[2]];

  switch (node.operation) {
  case KW_OP_CONSTANT: return node.value;
  case KW_OP_INPUT: return inputs[(int)node.value];
  case KW_OP_LOOKUP: return KwLookupEvaluate(node.lookup, a, b);
  default: return KwOperationApply(node.operation, a, b, c);
  }
}

/* The operand that hands NaN to a node; KW_ZERO if it arises there. A branch that is not taken does not count. */
static KwExpr Culprit(KwNode node, const double values[])
{
  if (isnan(values[node.operand[0]])) return node.operand[0];
  if (node.operation == KW_OP_SELECT) return node.operand[values[node.operand[0]] != 0 ? 1 : 2];
  return isnan(values[node.operand[1]]) ? node.operand[1] : KW_ZERO;
}

PetscErrorCode KwGraphRequireInRange(const KwGraph *graph, KwExpr root, const double inputs[KW_INPUTS])
{
  double *values;

  PetscCall(PetscCalloc1(root + 1, &values));
  for (KwExpr expr = 0; expr <= root; expr++) values[expr] = ValueOf(graph->nodes[expr], values, inputs);
  KwNode node = graph->nodes[isnan(values[root]) ? root : KW_ZERO];
  for (KwExpr next; (next = Culprit(node, values)) != KW_ZERO;) node = graph->nodes[next];
  const double arguments[] = {values[node.operand[0]], values[node.operand[1]]};
  PetscCall(PetscFree(values));
  if (node.operation != KW_OP_LOOKUP) return 0;
  const KwValueGrid *grid = &node.lookup.table->grid;
  const int axis = grid->axes > 1 && KwLookupTableCovers(node.lookup.table, 0, arguments[0]);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the %sargument %.15g is outside the range [%.15g, %.15g] of %s",
          grid->axes == 1 ? ""
          : axis          ? "second "
                          : "first ",
          arguments[axis] + 0.0, grid->at[axis][0], grid->at[axis][grid->count[axis] - 1], node.lookup.table->name);
}
