/* Symbolic gradients and Laplacians. */
#ifndef KW_FORMULA_DERIVATIVE_H
#define KW_FORMULA_DERIVATIVE_H

#include "formula/graph.h"

/* An expression and its derivatives, by KW_OUT_*. */
typedef struct {
  KwExpr expr[KW_OUTPUTS];
} KwRows;

/* Given the value of each of the rows, add its derivatives to the graph and fill them in.
   The graph grows by a bounded number of nodes for each node that the values use. */
PetscErrorCode KwDifferentiate(KwGraph *graph, int count, KwRows rows[]);

/* In the same way, the derivative of an expression by coordinates i and j. */
PetscErrorCode KwDifferentiateTwice(KwGraph *graph, KwExpr expr, int i, int j, KwExpr *derivative);

#endif
