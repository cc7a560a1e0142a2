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

/* A radius up to this is 0, but for a geometry file's rounding. */
static inline PetscReal KwAxisTolerance(KwGeometry geometry)
{
  return 1e-11 * geometry->upper[0] + 1e-15 * fmax(-geometry->lower[1], geometry->upper[1]);
}

const char *KwCoordinatesName(KwCoordinates coordinates);

#endif
