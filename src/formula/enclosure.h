/* What is certain about a formula on a box. */
#ifndef KW_FORMULA_ENCLOSURE_H
#define KW_FORMULA_ENCLOSURE_H

#include "formula/interval.h"

/* From best to worst. */
typedef enum {
  KW_SMOOTH,
  KW_KINKED, /* continuous, but perhaps with a kink, or with a singular point such as those of hypot and sqrt */
  KW_JUMPING /* perhaps with a jump or a pole, or undefined in places */
} KwRoughness;

/* Each includes those before it. */
typedef enum { KW_ENCLOSE_VALUE, KW_ENCLOSE_GRADIENT, KW_ENCLOSE_LAPLACIAN } KwEnclosureExtent;

/* It speaks of the formula in exact arithmetic, from which a value computed at a point differs by its rounding. */
typedef struct {
  KwInterval row[KW_OUTPUTS]; /* by KW_OUT_*; derivatives are those of the smooth pieces */
  KwRoughness roughness;      /* a branch that is not taken on the box does not count */
  /* The numbers of the switches that may make a kink or a jump on the box; valid until the formula's next enclosure. */
  PetscInt undecided_count;
  const PetscInt *undecided;
} KwEnclosure;

#endif
