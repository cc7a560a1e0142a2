/* Bodies of revolution: x is the radius, and a point stands for a circle or a sphere. */
#ifndef KW_PROBLEM_COORDINATES_H
#define KW_PROBLEM_COORDINATES_H

#include "problem/problem.h"

/* The measure of that circle or sphere is this factor times x to the power `coordinates`. */
static inline PetscReal KwSweepFactor(KwCoordinates coordinates)
{
  return coordinates == KW_CARTESIAN ? 1 : 2 * M_PI * coordinates;
}

static inline PetscReal KwSweptMeasure(KwCoordinates coordinates, PetscReal radius)
{
  return KwSweepFactor(coordinates) * PetscPowRealInt(fabs(radius), (PetscInt)coordinates);
}

const char *KwCoordinatesName(KwCoordinates coordinates);

#endif
