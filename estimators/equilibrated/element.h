/* The Raviart-Thomas element of degree k on the unit cell, in a basis that decouples its least-squares problems.

   Modes    An orthonormal basis of the polynomials of degree k. Mode 0 is the constant 1.
   Shapes   A basis of degree k + 1. Shapes 1 to k are the integrals of those modes, and vanish at both ends. The modes
            are chosen to make these bubbles orthogonal. Shapes 0 and k + 1 carry a unit outflow through one end each,
            and are orthogonal to the bubbles.

   Component d of a field has shapes in direction d and modes in the others. After the components comes a scalar in
   modes, the sink, which counts as divergence. All arrays hold one cell a lane. */
#ifndef KW_EQUILIBRATED_ELEMENT_H
#define KW_EQUILIBRATED_ELEMENT_H

#include "integrate/tensor.h"
#include "spline/bspline.h"

enum { KW_MAX_SHAPES = KW_MAX_ORDER + 1, KW_MAX_FACE_MODES = KW_MAX_ORDER * KW_MAX_ORDER };

/* The duals give the coefficients of the L2 projection on the shapes. */
typedef enum { KW_MODES, KW_SHAPES, KW_DUALS, KW_FAMILIES } KwElementFamily;

typedef struct {
  PetscInt dim, order;                   /* k + 1 */
  PetscInt modes, face_modes, component; /* counts of coefficients */
  PetscInt sink, size;                   /* where the sink starts, and where a field ends */
  bool has_sink;                         /* if not, a field ends before it */
  PetscInt stride[KW_MAX_DIM];
  PetscInt first_shape[KW_MAX_DIM][KW_MAX_FACE_MODES], first_mode[KW_MAX_DIM][KW_MAX_FACE_MODES]; /* of each line */

  PetscReal legendre[KW_FAMILIES][KW_MAX_SHAPES][KW_MAX_SHAPES]; /* each function, in orthonormal polynomials */
  PetscReal mass[KW_MAX_SHAPES], end_coupling;                   /* of each shape with itself, and of both ends */
  PetscReal slope[2][KW_MAX_ORDER];                              /* the derivatives of the ends' shapes, in modes */

  KwPool pool;
  KwLanes *overlap; /* [mode][shape] */
  KwLanes *multiplier, *stiffness, *work[2];
} KwElement;

/* A constant metric: a field z costs the integral of z . resistance z + sink^2 / reaction. */
typedef struct {
  KwLanes resistance[KW_MAX_DIM][KW_MAX_DIM], reaction;
} KwMetric;

PetscErrorCode KwElementCreate(PetscInt dim, PetscInt degree, bool has_sink, KwElement *element);
PetscErrorCode KwElementDestroy(KwElement *element);

static inline PetscInt KwFamilySize(const KwElement *element, KwElementFamily family)
{
  return element->order + (family != KW_MODES);
}

/* Where a field keeps a moment of its outflow through side 2d + e. */
static inline PetscInt KwOutflowAt(const KwElement *element, PetscInt side, PetscInt moment)
{
  return element->first_shape[side / 2][moment] + side % 2 * element->order * element->stride[side / 2];
}

/* table[point][function], at points of [0, 1]. */
void KwElementTabulate(const KwElement *element, KwElementFamily family, PetscInt count, const KwLanes points[],
                       KwLanes table[]);

/* Half the gradient of a field's cost, and the cost. */
void KwElementWeigh(const KwElement *element, const KwMetric *metric, const KwLanes field[], KwLanes gradient[],
                    KwLanes *cost);

/* Add the divergence of the components to `modes`. */
void KwElementAddDivergence(const KwElement *element, const KwLanes field[], KwLanes modes[]);

/* Keep the outflows and the sink's mean of z. Choose the rest so that load + div z + sink is constant, and
   cost(z) + 2 gradient . z is least, with the metric's diagonal. `load` may be NULL. */
void KwElementRelax(const KwElement *element, const KwMetric *metric, const KwLanes gradient[], const KwLanes load[],
                    KwLanes z[]);

/* Turn the gradient's entries at the outflows into those that hold when the rest relaxes. `gain` is what relaxing
   alone takes off the cost. */
void KwElementCondense(const KwElement *element, const KwMetric *metric, KwLanes gradient[], KwLanes z[],
                       KwLanes *gain);

/* Write, at each outflow, the cost of the relaxed field that has only this one. */
void KwElementOutflowCosts(const KwElement *element, const KwMetric *metric, KwLanes costs[]);

#endif
