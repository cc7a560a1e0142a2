#include "formula/graph.h"

#include "formula/range.h"
#include <petsc/private/hashmap.h>

/* Beyond this exponent, repeated products round worse than pow. */
enum { MAX_PRODUCT_POWER = 16 };

/* Constants are told apart by their bits: NaN is one constant, and 0 and -0 are two. */
static uint64_t Bits(double value)
{
  uint64_t bits;

  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static PetscHash_t HashNode(KwNode node)
{
  uint64_t hash = Bits(node.value) + node.operation;

  for (int i = 0; i < KW_OPERANDS; i++) hash = PetscHash_UInt64_64(hash) + (uint64_t)node.operand[i];
  return PetscHash_UInt64(hash);
}

static bool SameNode(KwNode a, KwNode b)
{
  return a.operation == b.operation && Bits(a.value) == Bits(b.value) && a.lookup.table == b.lookup.table &&
         a.lookup.slopes == b.lookup.slopes && a.lookup.counter == b.lookup.counter &&
         memcmp(a.operand, b.operand, sizeof a.operand) == 0;
}

PETSC_HASH_MAP(HMapNode, KwNode, KwExpr, HashNode, SameNode, -1) // NOLINT: PETSc's code

static PetscErrorCode FindOrAppend(KwGraph *graph, KwNode node, KwExpr *expr)
{
  PetscCall(PetscHMapNodeGet(graph->numbers, node, expr));
  if (*expr >= 0) return 0;
  if (graph->count == graph->capacity) {
    const int capacity = 2 * graph->capacity + 64;
    KwNode *nodes = graph->nodes;

    PetscCall(PetscRealloc(capacity * sizeof *nodes, &nodes));
    graph->nodes = nodes;
    graph->capacity = capacity;
  }
  PetscCall(PetscHMapNodeSet(graph->numbers, node, graph->count));
  graph->nodes[graph->count] = node;
  *expr = graph->count++;
  return 0;
}

static KwExpr Intern(KwGraph *graph, KwNode node)
{
  KwExpr expr = KW_ZERO;

  if (!graph->status) graph->status = FindOrAppend(graph, node, &expr);
  return graph->status ? KW_ZERO : expr;
}

PetscErrorCode KwGraphCreate(KwGraph *graph)
{
  *graph = (KwGraph){0};
  PetscCall(PetscHMapNodeCreate(&graph->numbers));
  (void)KwGraphConstant(graph, 0);
  (void)KwGraphConstant(graph, 1);
  return graph->status;
}

PetscErrorCode KwGraphDestroy(KwGraph *graph)
{
  PetscCall(PetscHMapNodeDestroy(&graph->numbers));
  PetscCall(PetscFree(graph->nodes));
  return 0;
}

KwExpr KwGraphConstant(KwGraph *graph, double value)
{
  return Intern(graph, (KwNode){.operation = KW_OP_CONSTANT, .value = value});
}

KwExpr KwGraphInput(KwGraph *graph, int row)
{
  return Intern(graph, (KwNode){.operation = KW_OP_INPUT, .value = row});
}

static bool DividesByVariable(const KwGraph *graph, KwNode node)
{
  return node.operation == KW_OP_DIVIDE && !KwGraphIsConstant(graph, node.operand[1]);
}

static KwRoughness Roughness(const KwGraph *graph, KwNode node)
{
  KwRoughness worst = KwOperationRoughness(node.operation);

  for (int i = 0; i < KW_OPERANDS; i++) worst = PetscMax(worst, graph->nodes[node.operand[i]].roughness);
  /* x/abs(x) and atan(y/x) are how people write sign and atan2 without them. */
  if (worst == KW_KINKED && DividesByVariable(graph, node)) return KW_JUMPING;
  if (node.operation == KW_OP_ATAN && DividesByVariable(graph, graph->nodes[node.operand[0]])) return KW_JUMPING;
  return worst;
}

static bool Folds(const KwGraph *graph, KwNode node)
{
  for (int i = 0; i < KW_OPERANDS; i++)
    if (!KwGraphIsConstant(graph, node.operand[i])) return false;
  if (!graph->folds_only_exactly) return true;
  const KwInterval a = KwIntervalOf(graph->nodes[node.operand[0]].value);
  const KwInterval b = KwIntervalOf(graph->nodes[node.operand[1]].value);
  return KwIntervalIsPoint(KwOperationRange(node.operation, a, b, KW_WHOLE_LINE).value);
}

static KwExpr Combine(KwGraph *graph, KwOperation operation, KwExpr a, KwExpr b, KwExpr c)
{
  const KwNode *nodes = graph->nodes;
  KwNode node = {.operation = operation, .operand = {a, b, c}};

  if (Folds(graph, node))
    return KwGraphConstant(graph, KwOperationApply(operation, nodes[a].value, nodes[b].value, nodes[c].value));
  node.roughness = Roughness(graph, node);
  return Intern(graph, node);
}

KwExpr KwGraphUnary(KwGraph *graph, KwOperation operation, KwExpr a)
{
  const KwNode inner = graph->nodes[a];

  if (operation == KW_OP_NEGATE && inner.operation == KW_OP_NEGATE) return inner.operand[0];
  /* r^2 is smooth at r = 0, where r is not. */
  if (operation == KW_OP_SQUARE && inner.operation == KW_OP_HYPOT)
    return KwGraphBinary(graph, KW_OP_ADD, Combine(graph, KW_OP_SQUARE, inner.operand[0], KW_ZERO, KW_ZERO),
                         Combine(graph, KW_OP_SQUARE, inner.operand[1], KW_ZERO, KW_ZERO));
  return Combine(graph, operation, a, KW_ZERO, KW_ZERO);
}

static KwExpr IntegerPower(KwGraph *graph, KwExpr base, int exponent)
{
  if (exponent < 0) return KwGraphBinary(graph, KW_OP_DIVIDE, KW_ONE, IntegerPower(graph, base, -exponent));
  if (exponent == 0) return KW_ONE;
  if (exponent == 1) return base;
  if (exponent % 2) return KwGraphBinary(graph, KW_OP_MULTIPLY, base, IntegerPower(graph, base, exponent - 1));
  return IntegerPower(graph, KwGraphUnary(graph, KW_OP_SQUARE, base), exponent / 2);
}

static KwExpr Power(KwGraph *graph, KwExpr base, KwExpr exponent)
{
  if (KwGraphIsConstant(graph, exponent) && !KwGraphIsConstant(graph, base)) {
    const double p = graph->nodes[exponent].value;

    if (p == 0.5) return KwGraphUnary(graph, KW_OP_SQRT, base);
    if (p == floor(p) && fabs(p) <= MAX_PRODUCT_POWER) return IntegerPower(graph, base, (int)p);
  }
  return Combine(graph, KW_OP_POW, base, exponent, KW_ZERO);
}

KwExpr KwGraphBinary(KwGraph *graph, KwOperation operation, KwExpr a, KwExpr b)
{
  if ((operation == KW_OP_ADD || operation == KW_OP_MULTIPLY) && a > b) return KwGraphBinary(graph, operation, b, a);
  if (operation == KW_OP_MULTIPLY && a == KW_ONE) return b;
  if (operation == KW_OP_MULTIPLY && a == b) return KwGraphUnary(graph, KW_OP_SQUARE, a);
  if (operation == KW_OP_DIVIDE && b == KW_ONE) return a;
  if (operation == KW_OP_SUBTRACT && b == KW_ZERO) return a;
  if (operation == KW_OP_POW) return Power(graph, a, b);
  return Combine(graph, operation, a, b, KW_ZERO);
}

KwExpr KwGraphSelect(KwGraph *graph, KwExpr condition, KwExpr if_true, KwExpr if_false)
{
  if (!KwGraphIsConstant(graph, condition)) return Combine(graph, KW_OP_SELECT, condition, if_true, if_false);
  const double truth = graph->nodes[condition].value;
  if (isnan(truth)) return condition;
  return truth != 0 ? if_true : if_false;
}

/* A constant beyond the table's range stays a lookup, so that its refusal can say why. */
KwExpr KwGraphLookup(KwGraph *graph, KwLookup lookup, KwExpr a, KwExpr b)
{
  KwNode node = {.operation = KW_OP_LOOKUP, .operand = {a, b}, .lookup = lookup};

  if (KwGraphIsConstant(graph, a) && KwGraphIsConstant(graph, b) && !graph->folds_only_exactly) {
    const double value = KwLookupEvaluate(lookup, graph->nodes[a].value, graph->nodes[b].value);
    if (!isnan(value)) return KwGraphConstant(graph, value);
  }
  node.roughness = lookup.slopes ? KW_JUMPING : Roughness(graph, node);
  return Intern(graph, node);
}

void KwGraphMarkOperands(const KwGraph *graph, bool marked[])
{
  for (KwExpr expr = graph->count - 1; expr >= 0; expr--)
    for (int i = 0; marked[expr] && i < KW_OPERANDS; i++) marked[graph->nodes[expr].operand[i]] = true;
}
