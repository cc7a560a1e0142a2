/* Symbolic gradients and Laplacians. */
#ifndef KW_FORMULA_DERIVATIVE_H
#define KW_FORMULA_DERIVATIVE_H

#include "formula/graph.h"

/* Given exprs[KW_OUT_VALUE], add its derivatives to the graph and fill in the other expressions.
   The graph grows by a bounded number of nodes for each node that it had. */
PetscErrorCode KwDifferentiate(KwGraph *graph, KwExpr exprs[KW_OUTPUTS]);

#endif
