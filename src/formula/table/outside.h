/* Tracing a value that is NaN back to a table's range. */
#ifndef KW_FORMULA_TABLE_OUTSIDE_H
#define KW_FORMULA_TABLE_OUTSIDE_H

#include "formula/graph.h"

/* See KwFormulaRequireInRange. */
PetscErrorCode KwGraphRequireInRange(const KwGraph *graph, KwExpr root, const double inputs[KW_INPUTS]);

#endif
