/* What the absorbing, classical and truncated hierarchical spaces share. */
#ifndef KW_SPACE_HIERARCHICAL_HIERARCHY_H
#define KW_SPACE_HIERARCHICAL_HIERARCHY_H

#include "space/space.h"

typedef enum { KW_ABSORBING_BASIS, KW_CLASSICAL_BASIS, KW_TRUNCATED_BASIS } KwHierarchyKind;

typedef struct {
  KwHierarchyKind kind;
  KwSet born[KW_MAX_LEVELS];    /* C: the active and the refined B-splines */
  KwSet refined[KW_MAX_LEVELS]; /* L */
  KwSet active[KW_MAX_LEVELS];  /* H = C \ L */
} KwHierarchy;

/* hierarchy.c: refinement. Marked sets are the same on all ranks, and may be overwritten. */

/* Add the functions that must be refined with the marked ones to keep the gap. */
PetscErrorCode KwHierarchyCloseGap(KwSpace space, KwSet marked[]);

/* Add functions to the lineage of an absorbing space, and then, if asked, those that the new cells cover. */
PetscErrorCode KwHierarchyExtendLineage(KwSpace space, const KwSet marked[], bool absorb);

/* Refine marked functions or cells, with the closure that the kind of space and its gap ask for. */
PetscErrorCode KwHierarchyRefineFunctions(KwSpace space, KwSet marked[]);
PetscErrorCode KwHierarchyRefineCells(KwSpace space, KwSet marked[]);

/* Start again from the mesh in which just these cells are refined. They must form a tree. */
PetscErrorCode KwHierarchySetMesh(KwSpace space, const KwSet refined[]);

/* kinds.c: the continuous functions of degree 1 on the mesh of a space, which ranks share in the same way. */
PetscErrorCode KwHierarchyCreateLinear(KwSpace space, KwSpace *linear);

/* truncation.c */
PetscErrorCode KwHierarchyLayOut(KwSpace space, const KwSet owned[], KwLayout *layout);

/* multilevel.c: sweeps over the levels of a layout. */

/* Complete a spline from the coarsest level up. Where `values` is NaN, the node gets the coefficient that the coarser
   levels' part of the spline has there. */
PetscErrorCode KwHierarchyComplete(const KwLayout *layout, PetscReal values[]);

/* The operations of KwSpaceOps with the same names. */
PetscErrorCode KwHierarchyChangeBasis(KwSpace space, bool to_nodes, PetscReal values[]);
PetscErrorCode KwHierarchyCarryOver(KwSpace space, const KwLayout *old, const PetscReal old_values[],
                                    PetscReal values[]);
PetscErrorCode KwHierarchyWeigh(KwSpace space, PetscReal weights[]);
PetscErrorCode KwHierarchySumMoments(KwSpace space, PetscReal pieces[], PetscReal nodes[]);
PetscErrorCode KwHierarchySumSupports(KwSpace space, PetscReal cells[], PetscReal nodes[]);

#endif
