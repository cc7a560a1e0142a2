/* The faces of the mesh, as the carriers of a normal flux.

   Each face is a whole side of one cell, its master: the coarser of the two, or else the first. Its unknowns are the
   moments of the master's outflow. The cells across take their restriction, so the normal component is continuous.
   A rank numbers its active cells by their `place`, and keeps their fields in blocks of KW_LANES places.

   A face vector has moment 0 of all faces, then moment 1, and so on; and last the mean of each cell's sink, if the
   element has one. The rank's own faces come before its copies of other ranks' faces. */
#ifndef KW_EQUILIBRATED_SKELETON_H
#define KW_EQUILIBRATED_SKELETON_H

#include "estimators/equilibrated/element.h"
#include "space/layout.h"

/* How a cell sees a face: as its master; from straight across; or else through the restriction of that number. */
enum { KW_AS_MASTER = -2, KW_FROM_ACROSS = -1 };

typedef struct {
  PetscInt face, view;
} KwLink;

typedef struct {
  const KwLayout *layout;
  const KwElement *element;
  KwList cells;    /* by place */
  PetscInt *place; /* by the layout's cells; -1 for those of others */
  PetscInt blocks, sides;
  KwLink *links; /* [place][side] */

  PetscInt face_count, own_face_count, first_sink, length;
  bool *hanging; /* by face: whether finer cells lie across */
  PetscInt restriction_count;
  PetscReal *restrictions;            /* [view][the cell's moment][the face's moment] */
  PetscSF ghost_faces, ghost_moments; /* NULL on one rank */
} KwSkeleton;

/* Collective. After an error too, it must be destroyed. */
PetscErrorCode KwSkeletonCreate(const KwLayout *layout, const KwElement *element, KwSkeleton *skeleton);
PetscErrorCode KwSkeletonDestroy(KwSkeleton *skeleton);

static inline KwLink KwSkeletonLink(const KwSkeleton *skeleton, PetscInt place, PetscInt side)
{
  return skeleton->links[(size_t)place * skeleton->sides + side];
}

static inline const PetscReal *KwLinkRestriction(const KwSkeleton *skeleton, KwLink link)
{
  return skeleton->restrictions + (size_t)link.view * PetscSqr(skeleton->element->face_modes);
}

/* The part of the face that the cell's side covers. */
static inline PetscReal KwLinkShare(const KwSkeleton *skeleton, KwLink link)
{
  return link.view < 0 ? 1 : -KwLinkRestriction(skeleton, link)[0];
}

static inline PetscInt KwBlockCount(const KwSkeleton *skeleton, PetscInt block)
{
  return PetscMin(KW_LANES, skeleton->cells.count - block * KW_LANES);
}

/* Set a block's outflows and means of the sink from a face vector. */
void KwSkeletonSpread(const KwSkeleton *skeleton, PetscInt block, const PetscReal vector[], KwLanes field[]);

/* The transpose, which adds to the vector. With `squared`, the map's entries are squared: that gives diagonals. */
void KwSkeletonCollect(const KwSkeleton *skeleton, PetscInt block, const KwLanes field[], bool squared,
                       PetscReal vector[]);

/* Give all copies of each entry their sum. Collective. */
PetscErrorCode KwSkeletonAssemble(const KwSkeleton *skeleton, PetscReal vector[]);

#endif
