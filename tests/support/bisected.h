/* Spaces of T-splines and LR B-splines for tests, and a picture of their meshes for brute-force checks. */
#ifndef KW_TESTING_BISECTED_H
#define KW_TESTING_BISECTED_H

#include "space/bisection/bisection.h"
#include "testing.h"
#include <gsl/gsl_rng.h>
#include <knotwork/knotwork.h>

typedef struct {
  const char *type;
  PetscInt degree[2], cells[2];
  const char *geometry;      /* NULL for the unit square */
  PetscInt extra_knot_count; /* by which the regularity is below the highest */
} Recipe;

KwSpace MakeBisected(MPI_Comm comm, Recipe recipe);

/* An unrefined space like this one, on the same geometry. */
KwSpace MakeTwin(KwSpace space);

/* A solver for a given exact solution, which takes over the space. */
KwSolver MakeBisectedSolver(KwSpace space, const char exact[]);

/* The element at a point of the unit square, over which the cells of level 0 are spread evenly. */
KwId ElementAt(KwSpace space, double x, double y);

/* A few elements, which favour edges, corners and one point within. Returns their number. */
enum { MOST_MARKS = 4 };
PetscInt DrawMarks(KwSpace space, gsl_rng *rng, KwId marks[MOST_MARKS]);
void RefineAtRandom(KwSpace space, gsl_rng *rng, PetscInt rounds);

PetscInt CountElements(KwSpace space);
void AssertSameBasis(KwSpace a, KwSpace b);

/* A mesh of the unit square in pixels, which are the cells of its finest level. */
typedef struct {
  PetscInt size[2], count, *element; /* by pixel, x fastest */
  KwId *elements;
} Picture;

Picture TakePicture(KwSpace space);
void DropPicture(Picture *picture);

/* The elements before and after the line `at` of direction d, at the pixel `across`; false if there is no edge. */
bool EdgeAt(const Picture *picture, PetscInt d, PetscInt at, PetscInt across, PetscInt elements[2]);

/* A function by its knots in pixels; entries beyond the degree + 2 are 0. */
typedef struct {
  PetscInt knots[2][KW_MAX_ORDER + 1];
} Drawn;

/* The space's basis must be these functions, in any order. */
void AssertBasisIs(KwSpace space, const Picture *picture, PetscInt count, Drawn functions[]);

#endif
