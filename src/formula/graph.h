/* Expressions as a graph in which equal subexpressions are one node. */
#ifndef KW_FORMULA_GRAPH_H
#define KW_FORMULA_GRAPH_H

#include "formula/operation.h"

/* An expression, by the number of its node. Operands have lower numbers than their users, so no walk of the graph
   needs recursion. */
typedef int KwExpr;
enum { KW_ZERO, KW_ONE };

typedef struct {
  KwOperation operation;
  KwExpr operand[KW_OPERANDS]; /* KW_ZERO where unused */
  double value;                /* of a constant; the row of an input */
  KwRoughness roughness;       /* the worst in the whole expression */
  KwLookup lookup;
} KwNode;

typedef struct {
  KwNode *nodes;
  int count, capacity;
  struct kh_HMapNode_s *numbers; /* finds a node by its content */
  bool folds_only_exactly;       /* constants whose combination would be rounded stay apart, for intervals to enclose */
  PetscErrorCode status;         /* the first failure to add a node */
} KwGraph;

/* Destroy the graph even if its creation fails. */
PetscErrorCode KwGraphCreate(KwGraph *graph);
PetscErrorCode KwGraphDestroy(KwGraph *graph);

/* These return expressions, so that calls nest like the mathematics; check graph->status after the last one. They fold
   constants, and simplify only where NaN stays NaN: 0*x is kept. They may move graph->nodes. */
KwExpr KwGraphConstant(KwGraph *graph, double value);
KwExpr KwGraphInput(KwGraph *graph, int row);
KwExpr KwGraphUnary(KwGraph *graph, KwOperation operation, KwExpr a);
KwExpr KwGraphBinary(KwGraph *graph, KwOperation operation, KwExpr a, KwExpr b);
KwExpr KwGraphSelect(KwGraph *graph, KwExpr condition, KwExpr if_true, KwExpr if_false);
KwExpr KwGraphLookup(KwGraph *graph, KwLookup lookup, KwExpr a, KwExpr b);

/* `marked` has an entry for each node. Add all that the marked ones are made of. */
void KwGraphMarkOperands(const KwGraph *graph, bool marked[]);

static inline bool KwGraphIsConstant(const KwGraph *graph, KwExpr expr)
{
  return graph->nodes[expr].operation == KW_OP_CONSTANT;
}

#endif
