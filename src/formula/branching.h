/* Where an expression branches, and the level-set functions that tell its branches apart. */
#ifndef KW_FORMULA_BRANCHING_H
#define KW_FORMULA_BRANCHING_H

#include "formula/graph.h"

typedef struct {
  KwExpr expr;
  bool jumps;
} KwLevelSet;

/* A node that takes one branch or another according to an argument. */
typedef struct {
  KwExpr node, argument;
  int level;     /* its number; branches may share one */
  bool periodic; /* the level is a wave in the argument, and not the argument itself */
} KwBranch;

typedef struct {
  int branch_count, level_count;
  KwBranch *branches;
  KwLevelSet *levels; /* never NULL once created */
} KwBranching;

/* This adds the arguments and the levels to the graph. */
PetscErrorCode KwBranchingCreate(KwGraph *graph, KwExpr root, KwBranching *branching);
PetscErrorCode KwBranchingDestroy(KwBranching *branching);

/* For each node, whether it is a crest of `root`: see KwFormulaGetCrests. Release with PetscFree. */
PetscErrorCode KwGraphFindCrests(const KwGraph *graph, KwExpr root, bool **is_crest);

/* For a node that compares: the difference on whose sign it turns. */
KwExpr KwGraphDifference(KwGraph *graph, KwExpr comparing);

#endif
