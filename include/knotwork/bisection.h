/* Spaces of type "tspline" and "lr", whose meshes halve cells in x on even levels and in y on odd ones.
   KwSpaceRefineCells refines them. Every rank holds the whole basis, so queries on a space in use are local. */
#ifndef KNOTWORK_BISECTION_H
#define KNOTWORK_BISECTION_H

#include <knotwork/space.h>

/* Refine `space` by all that `other` has been refined by. For T-splines this is the coarsest common refinement
   (Morgenstern and Peterseim, Definition 4.1). The two must have the same geometry and parameters. */
KW_EXPORT PetscErrorCode KwBisectionOverlay(KwSpace space, KwSpace other);

/* The n basis functions, each a product of two B-splines: for each in turn, its p + 2 knots in the patch's first
   parameter and its q + 2 knots in the second. Release them with PetscFree. */
KW_EXPORT PetscErrorCode KwBisectionListKnots(KwSpace space, PetscInt *n, PetscReal **knots);

/* Whether the knots of any two functions are compatible in at least one direction (their Definition 3.7). */
KW_EXPORT PetscErrorCode KwBisectionIsDualCompatible(KwSpace space, PetscBool *compatible);

/* Whether no function is nested in another: the N2S property of LR B-splines. */
KW_EXPORT PetscErrorCode KwBisectionHasNonNestedSupports(KwSpace space, PetscBool *non_nested);

#endif
