/* A walk over cells and outer faces, batch by batch. Nothing here is collective. */
#ifndef KW_INTEGRATE_WALK_H
#define KW_INTEGRATE_WALK_H

#include "integrate/form.h"

/* What a walk takes in, as bits. */
enum { KW_CELLS_WITHIN = 1, KW_NATURAL_SIDES = 2, KW_DIRICHLET_SIDES = 4 };
enum { KW_WEAK_FORM = KW_CELLS_WITHIN | KW_NATURAL_SIDES, KW_EVERY_PLACE = KW_WEAK_FORM | KW_DIRICHLET_SIDES };

/* A problem on a mesh, with a Gauss rule. All is borrowed. */
typedef struct {
  KwProblem problem;
  const KwLayout *layout;
  const PetscInt *points;
} KwQuadrature;

typedef struct {
  unsigned places;
  KwBatchOrder order;
  unsigned flags;      /* the cells that have these, */
  const KwList *cells; /* unless they are listed here */
} KwRoute;

/* The route over this rank's own cells, with first derivatives. */
static inline KwRoute KwOwnRoute(unsigned places)
{
  return (KwRoute){.places = places, .order = KW_GRADIENTS, .flags = KW_MINE};
}

/* The same over all active cells that it sees. */
static inline KwRoute KwRouteInView(unsigned places)
{
  return (KwRoute){.places = places, .order = KW_GRADIENTS, .flags = KW_ACTIVE};
}

/* Called for each loaded batch. The cells come first, and then the faces side by side, each with a new form. */
typedef PetscErrorCode (*KwVisitor)(KwForm *form, void *context);

PetscErrorCode KwWalk(KwQuadrature quadrature, KwRoute route, KwVisitor visit, void *context);

/* The same, with any rank's error raised on all. Collective. */
PetscErrorCode KwWalkTogether(KwQuadrature quadrature, KwRoute route, KwVisitor visit, void *context);

#endif
