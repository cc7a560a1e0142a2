#include "bisected.h"

static KwSpace MakeOn(KwGeometry geometry, const char type[], const PetscInt degree[], const PetscInt regularity[],
                      const PetscInt cells[])
{
  KwSpace space;

  assert_ok(KwSpaceCreate(geometry, &space));
  assert_ok(KwSpaceSetType(space, type));
  assert_ok(KwSpaceSetDegree(space, 2, degree));
  assert_ok(KwSpaceSetRegularity(space, 2, regularity));
  assert_ok(KwSpaceSetCells(space, 2, cells));
  return space;
}

KwSpace MakeBisected(MPI_Comm comm, Recipe recipe)
{
  const PetscInt less = 1 + recipe.extra_knot_count, regularity[] = {recipe.degree[0] - less, recipe.degree[1] - less};
  KwGeometry geometry;

  assert_ok(recipe.geometry ? KwGeometryCreateFromFile(comm, recipe.geometry, &geometry)
                            : KwGeometryCreateBox(comm, 2, NULL, &geometry));
  KwSpace space = MakeOn(geometry, recipe.type, recipe.degree, regularity, recipe.cells);
  assert_ok(KwGeometryDestroy(&geometry));
  return space;
}

KwSpace MakeTwin(KwSpace space)
{
  return MakeOn(space->grid.geometry, space->ops->name, space->grid.degree, space->grid.regularity, space->grid.cells);
}

KwSolver MakeBisectedSolver(KwSpace space, const char exact[])
{
  KwProblem problem;
  KwSolver solver;

  assert_ok(KwProblemCreate(space->grid.geometry, &problem));
  assert_ok(KwProblemSetFormula(problem, KW_EXACT, KW_EVERYWHERE, exact));
  assert_ok(KwSolverCreate(space, problem, &solver));
  assert_ok(KwProblemDestroy(&problem));
  assert_ok(KwSpaceDestroy(&space));
  return solver;
}

KwId ElementAt(KwSpace space, double x, double y)
{
  const double point[] = {x, y};
  KwId *elements, found = {.level = -1};
  PetscInt count;

  assert_ok(KwSpaceListCells(space, &count, &elements));
  for (PetscInt i = 0; i < count; i++) {
    const KwBox all = KwGridCellBox(&space->grid, elements[i].level, 0);
    bool holds = true;
    for (PetscInt d = 0; d < 2; d++)
      holds = holds && elements[i].index[d] == PetscMin((KwIndex)(point[d] * (double)all.hi[d]), all.hi[d] - 1);
    if (holds) found = elements[i];
  }
  assert_ok(PetscFree(elements));
  assert_true(found.level >= 0);
  return found;
}

PetscInt DrawMarks(KwSpace space, gsl_rng *rng, KwId marks[MOST_MARKS])
{
  const PetscInt count = 1 + (PetscInt)gsl_rng_uniform_int(rng, MOST_MARKS);

  for (PetscInt i = 0; i < count; i++) {
    double point[2];
    for (PetscInt d = 0; d < 2; d++) {
      const double choices[] = {0, 1, 0.5 + d / 6.0, gsl_rng_uniform(rng)};
      point[d] = choices[gsl_rng_uniform_int(rng, 4)];
    }
    marks[i] = ElementAt(space, point[0], point[1]);
    /* Going on near the deepest element makes closures that span many levels. */
    if (i > 0 || gsl_rng_uniform(rng) < 0.3) continue;
    KwId *elements;
    PetscInt n;
    assert_ok(KwSpaceListCells(space, &n, &elements));
    marks[i] = elements[n - 1 - (PetscInt)gsl_rng_uniform_int(rng, PetscMin(n, 3))];
    assert_ok(PetscFree(elements));
  }
  return count;
}

void RefineAtRandom(KwSpace space, gsl_rng *rng, PetscInt rounds)
{
  for (PetscInt round = 0; round < rounds; round++) {
    KwId marks[MOST_MARKS];
    const PetscInt count = DrawMarks(space, rng, marks);
    assert_ok(KwSpaceRefineCells(space, count, marks));
  }
}

PetscInt CountElements(KwSpace space)
{
  PetscInt count;

  assert_ok(KwSpaceGetSize(space, NULL, &count, NULL));
  return count;
}

void AssertSameBasis(KwSpace a, KwSpace b)
{
  PetscReal *knots[2];
  PetscInt count[2];

  assert_ok(KwBisectionListKnots(a, &count[0], &knots[0]));
  assert_ok(KwBisectionListKnots(b, &count[1], &knots[1]));
  assert_int_equal(count[0], count[1]);
  assert_int_equal(CountElements(a), CountElements(b));
  assert_memory_equal(knots[0], knots[1], sizeof(PetscReal) * count[0] * (a->grid.degree[0] + a->grid.degree[1] + 4));
  assert_ok(PetscFree(knots[0]));
  assert_ok(PetscFree(knots[1]));
}

Picture TakePicture(KwSpace space)
{
  Picture picture;

  assert_ok(KwSpaceListCells(space, &picture.count, &picture.elements));
  const PetscInt finest = space->mesh.levels - 1;
  for (PetscInt d = 0; d < 2; d++) picture.size[d] = space->grid.cells[d] << (finest + 1 - d) / 2;
  assert_ok(PetscMalloc1(picture.size[0] * picture.size[1], &picture.element));
  for (PetscInt i = 0; i < picture.count; i++) {
    const KwId id = picture.elements[i];
    const KwIndex width = 1 << ((finest + 1) / 2 - (id.level + 1) / 2), height = 1 << (finest / 2 - id.level / 2);
    for (KwIndex y = id.index[1] * height; y < (id.index[1] + 1) * height; y++)
      for (KwIndex x = id.index[0] * width; x < (id.index[0] + 1) * width; x++)
        picture.element[y * picture.size[0] + x] = i;
  }
  return picture;
}

void DropPicture(Picture *picture)
{
  assert_ok(PetscFree(picture->element));
  assert_ok(PetscFree(picture->elements));
}

bool EdgeAt(const Picture *picture, PetscInt d, PetscInt at, PetscInt across, PetscInt elements[2])
{
  if (across < 0 || across >= picture->size[1 - d]) return false;
  for (PetscInt side = 0; side < 2; side++) {
    const PetscInt along = at - 1 + side,
                   pixel = d ? along * picture->size[0] + across : across * picture->size[0] + along;
    elements[side] = along < 0 || along >= picture->size[d] ? -1 : picture->element[pixel];
  }
  return elements[0] != elements[1];
}

static int CompareDrawn(const void *a, const void *b)
{
  return memcmp(a, b, sizeof(Drawn));
}

void AssertBasisIs(KwSpace space, const Picture *picture, PetscInt count, Drawn functions[])
{
  PetscReal *knots;
  Drawn *listed;
  PetscInt n;

  assert_ok(KwBisectionListKnots(space, &n, &knots));
  assert_int_equal(n, count);
  assert_ok(PetscCalloc1(n, &listed));
  const PetscReal *next = knots;
  for (PetscInt i = 0; i < n; i++)
    for (PetscInt d = 0; d < 2; d++)
      for (PetscInt k = 0; k < space->grid.degree[d] + 2; k++)
        listed[i].knots[d][k] = (PetscInt)lround(*next++ * (double)picture->size[d]);
  qsort(listed, (size_t)n, sizeof(Drawn), CompareDrawn);
  qsort(functions, (size_t)n, sizeof(Drawn), CompareDrawn);
  assert_true(memcmp(listed, functions, n * sizeof(Drawn)) == 0);
  assert_ok(PetscFree(listed));
  assert_ok(PetscFree(knots));
}
