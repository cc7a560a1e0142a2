/* Gmsh's elements, and their exact form as Bézier patches. */
#ifndef KW_GEOMETRY_FORMATS_GMSH_LAGRANGE_H
#define KW_GEOMETRY_FORMATS_GMSH_LAGRANGE_H

#include "base/base.h"

typedef enum {
  KW_POINT,
  KW_LINE,
  KW_TRIANGLE,
  KW_QUADRANGLE,
  KW_TETRAHEDRON,
  KW_HEXAHEDRON,
  KW_PRISM,
  KW_SHAPES
} KwShape;

enum { KW_MAX_ELEMENT_ORDER = 10, KW_MAX_CORNERS = 1 << KW_MAX_DIM };

/* A complete Lagrange element. Its corners are its first nodes. */
typedef struct {
  KwShape shape;
  int order, dim, corners, nodes;
} KwLagrange;

/* By Gmsh's number for it. Pyramids, incomplete elements and all others are refused by name. */
PetscErrorCode KwLagrangeOfType(int type, KwLagrange *element);
int KwLagrangeType(KwLagrange element);

/* The element of order 1 with the same corners. */
KwLagrange KwLagrangeLinear(KwLagrange element);

/* An element as patches of its own degree. It has one part for each corner, which reaches to the middles of the edges,
   of the faces and of the element. Only a box can also stay whole. */
typedef struct {
  KwLagrange element;
  int parts, points;  /* points: the control points of a part */
  PetscReal *weights; /* [part][point][node]: the control points from the nodes */
  PetscReal *linear;  /* [node][corner]: where the nodes would be without curvature */
} KwSplit;

static inline bool KwLagrangeIsBox(KwLagrange element)
{
  return element.corners == 1 << element.dim;
}

PetscErrorCode KwSplitCreate(KwLagrange element, bool whole, KwSplit *split);
PetscErrorCode KwSplitDestroy(KwSplit *split);

#endif
