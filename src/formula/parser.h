/* The grammar of formulas; docs/formulas.md describes it for users. */
#ifndef KW_FORMULA_PARSER_H
#define KW_FORMULA_PARSER_H

#include "formula/graph.h"
#include "formula/table/shelf.h"

enum { KW_MAX_FORMULA_LENGTH = 100000, KW_MAX_FORMULA_DEPTH = 500 };

/* Add the formula to the graph, and give its expression. Its tables are fetched onto `tables`, as by KwShelfFetch. */
PetscErrorCode KwParse(const char text[], int dim, bool on_boundary, const KwShelf *kept, KwShelf *tables,
                       KwGraph *graph, KwExpr *root);

#endif
