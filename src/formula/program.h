/* Some expressions of a graph, compiled to instructions on rows of points that stay in the first-level cache. */
#ifndef KW_FORMULA_PROGRAM_H
#define KW_FORMULA_PROGRAM_H

#include "formula/graph.h"

typedef struct KwProgram_ *KwProgram;

/* Compile exprs[k] for each bit k of `wanted`. The program does not refer to the graph afterwards. */
PetscErrorCode KwProgramCreate(const KwGraph *graph, const KwExpr exprs[KW_OUTPUTS], unsigned wanted,
                               KwProgram *program);
PetscErrorCode KwProgramDestroy(KwProgram *program);

/* Fill the wanted rows of `out`. The program holds its own work space, so it serves one thread at a time. */
PetscErrorCode KwProgramRun(KwProgram program, PetscInt n, const PetscReal *const in[KW_INPUTS],
                            PetscReal *const out[KW_OUTPUTS]);

#endif
