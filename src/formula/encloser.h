/* An expression and its derivatives, compiled to steps on intervals. */
#ifndef KW_FORMULA_ENCLOSER_H
#define KW_FORMULA_ENCLOSER_H

#include "formula/branching.h"
#include "formula/derivative.h"

typedef struct KwEncloser_ *KwEncloser;

/* The encloser refers to neither the graph nor the branching afterwards. */
PetscErrorCode KwEncloserCreate(KwGraph *graph, KwExpr root, const KwBranching *branching, KwEncloser *encloser);
PetscErrorCode KwEncloserDestroy(KwEncloser *encloser);

/* The encloser holds its own work space, so it serves one thread at a time. */
void KwEncloserRun(KwEncloser encloser, const KwInterval ranges[KW_INPUTS], KwEnclosureExtent extent,
                   KwEnclosure *enclosure);

#endif
