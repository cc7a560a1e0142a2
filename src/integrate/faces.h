/* Inner faces, each seen from its finer side, and the cells across them. */
#ifndef KW_INTEGRATE_FACES_H
#define KW_INTEGRATE_FACES_H

#include "integrate/batch.h"

/* Which faces within a patch count, besides its interfaces. */
typedef enum { KW_NO_INNER_FACES, KW_KINKS, KW_ALL_INNER_FACES } KwInnerFaces;

/* The owned active cells whose face on this side is an interface, if `interfaces`, or else a chosen inner face; and
   which are finer than the cell across it, or as fine and before it. Kinks are where the basis is only C0. */
PetscErrorCode KwListFaces(const KwLayout *layout, PetscInt side, bool interfaces, KwInnerFaces inner, KwList *cells);

/* The side of the cells across the faces loaded in `near`. */
PetscInt KwSideAcross(const KwBatch *near, bool interfaces);

/* Load those cells into `far`, a batch for that side, at the same physical points. Point q of `near` is point
   matching[q] of `far`. */
void KwLoadAcross(const KwBatch *near, bool interfaces, KwBatch *far, PetscInt matching[]);

#endif
