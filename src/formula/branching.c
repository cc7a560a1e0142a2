#include "formula/branching.h"

#include "formula/range.h"

enum { MOST_BRANCHES_OF_NODE = 2 };

typedef struct {
  KwGraph *graph;
  KwBranching *branching;
  bool *stepped; /* by node: constant in pieces */
} Search;

KwExpr KwGraphDifference(KwGraph *graph, KwExpr comparing)
{
  const KwNode node = graph->nodes[comparing];
  const int first = node.operation == KW_OP_MAX;

  return KwGraphBinary(graph, KW_OP_SUBTRACT, node.operand[first], node.operand[1 - first]);
}

static bool IsStepped(KwNode node, const bool stepped[])
{
  switch (node.operation) {
  case KW_OP_INPUT: return false;
  case KW_OP_CONSTANT:
  case KW_OP_FLOOR:
  case KW_OP_CEIL:
  case KW_OP_ROUND:
  case KW_OP_TRUNC:
  case KW_OP_SIGN:
  case KW_OP_LESS:
  case KW_OP_LESS_EQUAL:
  case KW_OP_EQUAL:
  case KW_OP_UNEQUAL:
  case KW_OP_AND:
  case KW_OP_OR: return true;
  case KW_OP_SELECT: return stepped[node.operand[1]] && stepped[node.operand[2]];
  default: return stepped[node.operand[0]] && stepped[node.operand[1]];
  }
}

static void Add(const Search *search, KwExpr node, KwExpr argument, KwExpr level, bool jumps)
{
  KwBranching *branching = search->branching;
  int number = 0;

  while (number < branching->level_count && branching->levels[number].expr != level) number++;
  if (number == branching->level_count) branching->levels[branching->level_count++] = (KwLevelSet){level, false};
  branching->levels[number].jumps |= jumps;
  branching->branches[branching->branch_count++] = (KwBranch){node, argument, number, level != argument};
}

/* A stepped operand changes only at its own switches, so it makes no new one. */
static void AddSignOf(const Search *search, KwExpr node, KwExpr operand, bool jumps)
{
  if (!search->stepped[operand]) Add(search, node, operand, operand, jumps);
}

/* A jump at each zero of wave(frequency * a), where a is the first operand. */
static void AddWave(const Search *search, KwExpr node, KwOperation wave, KwExpr frequency)
{
  KwGraph *graph = search->graph;
  const KwExpr a = graph->nodes[node].operand[0];

  Add(search, node, a, KwGraphUnary(graph, wave, KwGraphBinary(graph, KW_OP_MULTIPLY, frequency, a)), true);
}

/* A kink wherever the count of a table's points along an axis is whole. */
static void AddPointsOfTable(const Search *search, KwExpr expr)
{
  KwGraph *graph = search->graph;
  const KwNode node = graph->nodes[expr];

  for (int axis = 0; !node.lookup.counter && axis < node.lookup.table->grid.axes; axis++) {
    if (search->stepped[node.operand[axis]]) continue;
    const KwLookup counter = {node.lookup.table, .counter = 1 + (unsigned)axis};
    const KwExpr phase = KwGraphBinary(graph, KW_OP_MULTIPLY, KwGraphConstant(graph, M_PI),
                                       KwGraphLookup(graph, counter, node.operand[0], node.operand[1]));
    Add(search, expr, node.operand[axis], KwGraphUnary(graph, KW_OP_SIN, phase), false);
  }
}

/* An expression with the same zeros that is likelier to change sign there, as x does for abs(x). */
static KwExpr Signed(const KwGraph *graph, KwExpr expr)
{
  for (;; expr = graph->nodes[expr].operand[0]) {
    const KwOperation operation = graph->nodes[expr].operation;

    if (operation != KW_OP_ABS && operation != KW_OP_SQUARE && operation != KW_OP_SQRT) return expr;
  }
}

static void AddBranchesOf(const Search *search, KwExpr node)
{
  KwGraph *graph = search->graph;
  const KwOperation operation = graph->nodes[node].operation;
  const KwExpr a = graph->nodes[node].operand[0], b = graph->nodes[node].operand[1], pi = KwGraphConstant(graph, M_PI);

  if (search->stepped[a] && search->stepped[b]) return;
  if (KwOperationCompares(operation)) {
    const KwExpr difference = KwGraphDifference(graph, node);

    Add(search, node, difference, difference, KwOperationRoughness(operation) == KW_JUMPING);
  }
  switch (operation) {
  case KW_OP_ABS:
  case KW_OP_CBRT: AddSignOf(search, node, a, false); break;
  case KW_OP_SIGN:
  case KW_OP_ATAN2:
  case KW_OP_SELECT: AddSignOf(search, node, a, true); break;
  case KW_OP_DIVIDE: AddSignOf(search, node, Signed(graph, b), true); break;
  case KW_OP_COPYSIGN:
  case KW_OP_AND:
  case KW_OP_OR:
    AddSignOf(search, node, a, operation != KW_OP_COPYSIGN);
    AddSignOf(search, node, b, true);
    break;
  case KW_OP_FLOOR:
  case KW_OP_CEIL:
  case KW_OP_TRUNC: AddWave(search, node, KW_OP_SIN, pi); break;
  case KW_OP_ROUND: AddWave(search, node, KW_OP_COS, pi); break;
  case KW_OP_TAN: AddWave(search, node, KW_OP_COS, KW_ONE); break;
  case KW_OP_MOD:
  case KW_OP_FMOD: AddWave(search, node, KW_OP_SIN, KwGraphBinary(graph, KW_OP_DIVIDE, pi, b)); break;
  case KW_OP_LOOKUP: AddPointsOfTable(search, node); break;
  default: break;
  }
}

PetscErrorCode KwBranchingCreate(KwGraph *graph, KwExpr root, KwBranching *branching)
{
  Search search = {.graph = graph, .branching = branching};
  size_t room = 0;
  bool *used;

  *branching = (KwBranching){0};
  PetscCall(PetscCalloc2(graph->count, &used, graph->count, &search.stepped));
  used[root] = true;
  KwGraphMarkOperands(graph, used);
  for (KwExpr expr = 0; expr <= root; expr++) room += used[expr] ? MOST_BRANCHES_OF_NODE : 0;
  PetscCall(PetscMalloc2(room, &branching->branches, room, &branching->levels));
  for (KwExpr expr = 0; expr <= root; expr++) {
    if (!used[expr]) continue;
    search.stepped[expr] = IsStepped(graph->nodes[expr], search.stepped);
    AddBranchesOf(&search, expr);
  }
  PetscCall(PetscFree2(used, search.stepped));
  return graph->status;
}

PetscErrorCode KwBranchingDestroy(KwBranching *branching)
{
  PetscCall(PetscFree2(branching->branches, branching->levels));
  return 0;
}

static bool TurnsAtZero(KwOperation operation)
{
  switch (operation) {
  case KW_OP_SQUARE:
  case KW_OP_POW:
  case KW_OP_EXP:
  case KW_OP_EXP2:
  case KW_OP_ATAN:
  case KW_OP_COSH:
  case KW_OP_TANH:
  case KW_OP_ERF:
  case KW_OP_ERFC:
  case KW_OP_HYPOT: return true;
  default: return false;
  }
}

PetscErrorCode KwGraphFindCrests(const KwGraph *graph, KwExpr root, bool **is_crest)
{
  bool *used;

  PetscCall(PetscCalloc1(graph->count, &used));
  PetscCall(PetscCalloc1(graph->count, is_crest));
  used[root] = true;
  KwGraphMarkOperands(graph, used);
  for (KwExpr expr = 0; expr <= root; expr++) {
    const KwNode node = graph->nodes[expr];

    for (int i = 0; used[expr] && TurnsAtZero(node.operation) && i <= (node.operation == KW_OP_HYPOT); i++)
      (*is_crest)[node.operand[i]] = !KwGraphIsConstant(graph, node.operand[i]);
  }
  return PetscFree(used);
}
