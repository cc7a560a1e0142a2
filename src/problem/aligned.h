/* The lines and planes of constant parameter across which a problem's data jump. */
#ifndef KW_PROBLEM_ALIGNED_H
#define KW_PROBLEM_ALIGNED_H

#include "problem/problem.h"

/* Add a cut for each on which the formula of the diffusion, the reaction or the source jumps, if only in part; and for
   the kinks of the diffusion. Its continuity is that of the solution there. A direction of a patch that has
   KW_MAX_ROOTS or more gets none. Not collective. */
PetscErrorCode KwProblemFindAlignedJumps(KwProblem problem, KwTerm term, KwCuts *cuts);

#endif
