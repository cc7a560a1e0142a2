/* Expressions as a graph in which equal subexpressions are one node. */
#ifndef KW_FORMULA_GRAPH_H
#define KW_FORMULA_GRAPH_H

#include "formula/operation.h"

/* The number of a node. Operands have lower numbers than their users, so no walk of the graph needs recursion. */
typedef int KwTerm;
enum { KW_ZERO, KW_ONE };

typedef struct {
  KwOperation operation;
  KwTerm operand[KW_OPERANDS]; /* KW_ZERO where unused */
  double value;                /* of a constant; the row of an input */
  KwRoughness roughness;       /* the worst in the whole expression */
} KwNode;

typedef struct {
  KwNode *nodes;
  int count, capacity;
  struct kh_HMapNode_s *numbers; /* finds a node by its content */
  PetscErrorCode status;         /* the first failure to add a node */
} KwGraph;

/* Destroy the graph even if its creation fails. */
PetscErrorCode KwGraphCreate(KwGraph *graph);
PetscErrorCode KwGraphDestroy(KwGraph *graph);

/* These return terms, so that calls nest like the mathematics; check graph->status after the last one. They fold
   constants, and simplify only where NaN stays NaN: 0*x is kept. They may move graph->nodes. */
KwTerm KwGraphConstant(KwGraph *graph, double value);
KwTerm KwGraphInput(KwGraph *graph, int row);
KwTerm KwGraphUnary(KwGraph *graph, KwOperation operation, KwTerm a);
KwTerm KwGraphBinary(KwGraph *graph, KwOperation operation, KwTerm a, KwTerm b);
KwTerm KwGraphSelect(KwGraph *graph, KwTerm condition, KwTerm if_true, KwTerm if_false);

static inline bool KwGraphIsConstant(const KwGraph *graph, KwTerm term)
{
  return graph->nodes[term].operation == KW_OP_CONSTANT;
}

#endif
