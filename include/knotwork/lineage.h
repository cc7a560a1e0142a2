/* Lineages, after Actis, Morin and Pauletti, "A new perspective on hierarchical spline spaces for adaptivity".

   The lineage L holds the refined B-splines, C holds level 0 and the children of L, and the active functions are C \ L.
   Matching B-splines on both sides of an interface are one function, which any of them names.
   Every rank holds the whole lineage. Each may mark functions of its own, in any order and with repeats; they must be
   active. A call costs time in proportion to the lineage, so mark many functions at once. */
#ifndef KNOTWORK_LINEAGE_H
#define KNOTWORK_LINEAGE_H

#include <knotwork/space.h>

/* The paper's algorithms, for a space of type "absorbing". GC and GA keep to the space's gap, if the lineage did.
   A solver needs an absorbing lineage, which only AbsRefine, GARefine and Close are sure to leave. */
KW_EXPORT PetscErrorCode KwLineageSingleRefine(KwSpace space, KwId function);                  /* Algorithm 1 */
KW_EXPORT PetscErrorCode KwLineageRefine(KwSpace space, PetscInt n, const KwId functions[]);   /* Algorithm 2 */
KW_EXPORT PetscErrorCode KwLineageAbsRefine(KwSpace space);                                    /* Algorithm 3 */
KW_EXPORT PetscErrorCode KwLineageGCSingleRefine(KwSpace space, KwId function);                /* 4 and 5 */
KW_EXPORT PetscErrorCode KwLineageGCRefine(KwSpace space, PetscInt n, const KwId functions[]); /* Algorithm 6 */
KW_EXPORT PetscErrorCode KwLineageGARefine(KwSpace space, PetscInt n, const KwId functions[]); /* Algorithm 7 */

/* Replace any lineage by its least absorbing refinement within the space's gap (Proposition 9.4). */
KW_EXPORT PetscErrorCode KwLineageClose(KwSpace space);

/* The rest serves the types "hierarchical" and "truncated" too. */

/* Make the space of a given mesh (Garau and Vazquez, Algorithm 7): Kraft's basis, or for "absorbing" the simplified
   one, whose mesh drops the cells that none of its functions needs. All ranks' cells together must tile the domain. */
KW_EXPORT PetscErrorCode KwLineageSetFromCells(KwSpace space, PetscInt n, const KwId cells[]);

/* The largest difference in level between two active functions that overlap (Definition 7.1). */
KW_EXPORT PetscErrorCode KwLineageGetGap(KwSpace space, PetscInt *gap);

/* Whether every active function has an active cell of its own level (Definition 6.5). */
KW_EXPORT PetscErrorCode KwLineageIsAbsorbing(KwSpace space, PetscBool *absorbing);

/* All active, or all refined, functions on every rank, in the order of KwSpaceListCells. Release with PetscFree. */
KW_EXPORT PetscErrorCode KwLineageListActive(KwSpace space, PetscInt *n, KwId **functions);
KW_EXPORT PetscErrorCode KwLineageListRefined(KwSpace space, PetscInt *n, KwId **functions);

/* The weights with which the active functions, in that order, sum to 1. The caller provides the array. */
KW_EXPORT PetscErrorCode KwLineageGetWeights(KwSpace space, PetscReal weights[]);

#endif
