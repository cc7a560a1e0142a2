/* Proved ranges of the coefficients on each cell, in its local coordinates: there the diffusion is the matrix
   A = a |J| J^-1 J^-T, the reaction c |J|, and a Robin side's coefficient is alpha times the face's own |J|.
   Where nothing can be proved, the value at the cell's centre stands in, and a caveat is noted. Not collective. */
#ifndef KW_EQUILIBRATED_RANGES_H
#define KW_EQUILIBRATED_RANGES_H

#include "problem/problem.h"
#include "space/layout.h"

typedef struct {
  PetscReal least, most;
} KwRange;

typedef struct {
  PetscReal conductance[KW_MAX_DIM], resistance[KW_MAX_DIM]; /* diagonal matrices above A, and above its inverse */
  KwRange reaction, volume, area[KW_MAX_DIM];                /* the last two: |J|, and that of faces across d */
} KwCellRanges;

typedef struct {
  KwProblem problem;
  const KwLayout *layout;
  unsigned caveats;
  /* Private. Cells share an ancestor's survey, if little varies on it. */
  PetscInt *survey_of, count, capacity;
  struct KwPartRanges *surveys;
  PetscReal *nets;
} KwRanges;

PetscErrorCode KwRangesCreate(KwProblem problem, const KwLayout *layout, KwRanges *ranges);
PetscErrorCode KwRangesDestroy(KwRanges *ranges);

/* For an owned active cell. */
KwCellRanges KwRangesOfCell(const KwRanges *ranges, PetscInt cell);

/* The Robin coefficient on a side of such a cell; 0 if the side has none. */
PetscErrorCode KwRangesOfSide(KwRanges *ranges, PetscInt cell, PetscInt side, KwRange *robin);

/* The largest resistance but for that of direction `skipped`, which may be -1. */
static inline PetscReal KwLargestResistance(const KwCellRanges *cell, PetscInt skipped)
{
  PetscReal largest = 0;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++)
    if (d != skipped) largest = PetscMax(largest, cell->resistance[d]);
  return largest;
}

/* A C that gives |v - P v| <= C |v'| on [0, 1], for the L2 projection P on polynomials of this degree. */
static inline PetscReal KwPoincare(PetscInt degree)
{
  return degree ? 0.5 / sqrt((degree + 1.0) * (degree + 2.0)) : 1 / PETSC_PI;
}

/* The C in (g, v)_face - (g, 1)_face (v, 1)_cell <= C |g| |A^1/2 grad v|, for a g that is orthogonal to the nonconstant
   polynomials of this degree. */
static inline PetscReal KwTraceConstant(const KwCellRanges *cell, PetscInt side, PetscInt degree)
{
  return sqrt(cell->resistance[side / 2] / 3) + KwPoincare(degree) * sqrt(KwLargestResistance(cell, side / 2));
}

#endif
