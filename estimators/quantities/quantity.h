/* What a quantity's name means, and its dual problem. Nothing here is collective.

   With the dual problem's source f*, natural data g* and Dirichlet data d*, its functional is

     Q(u) = integral of f* u  +  integral of g* u on the natural sides  -  integral of d* a du/dn on the others. */
#ifndef KW_QUANTITIES_QUANTITY_H
#define KW_QUANTITIES_QUANTITY_H

#include "estimators/singularities.h"

typedef enum {
  KW_QUANTITY_ENERGY,       /* Q is the problem's own load */
  KW_QUANTITY_PLAIN_ENERGY, /* Robin sides leave a quadratic term, so Q is 0 and corrects nothing */
  KW_QUANTITY_FLUX,         /* the integral of g on its natural sides, less Q */
  KW_QUANTITY_INTEGRAL,
  KW_QUANTITY_MEAN,      /* Q, over the measure */
  KW_QUANTITY_SIDE_MEAN, /* Q and the integral of g on its Dirichlet sides, over the measure */
  KW_QUANTITY_CONDUCTOR, /* its value, for which the dual problem gives it the flux 1 */
  KW_QUANTITY_WEIGHTED,
  KW_QUANTITY_PROBE,
  KW_QUANTITY_MAX, /* these have no dual problem */
  KW_QUANTITY_MIN,
  KW_QUANTITY_MAX_GRADIENT
} KwQuantityKind;

/* What some names refer to. Start with all zero. */
typedef struct {
  KwFormula weight;
  PetscInt probe_count;
  PetscReal (*probes)[KW_MAX_DIM];
} KwQuantityInputs;

typedef struct {
  KwQuantityKind kind;
  bool *regions;                 /* by number: its sides, or its subdomains */
  KwProblem dual;                /* it borrows from the problem and the inputs, and lasts while they do not change */
  KwSingularities singularities; /* of the dual solution; if there are any, the energy norm does not bound Q */
} KwQuantity;

/* Refuse a name that means nothing here. After an error too, the quantity must be destroyed. */
PetscErrorCode KwQuantityCreate(KwProblem problem, const KwQuantityInputs *inputs, const char name[],
                                KwQuantity *quantity);
PetscErrorCode KwQuantityDestroy(KwQuantity *quantity);

/* How singularities of the solution make it infinite, or NULL if they do not. */
const char *KwQuantityWhyInfinite(const KwQuantity *quantity, const KwSingularities *singularities);

#endif
