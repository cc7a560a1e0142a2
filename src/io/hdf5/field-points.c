#include "io/hdf5/field-points.h"

#include "base/memory.h"

enum { MILESTONE_CELLS = 16 };

/* The place in the file of the active cell that is a step further in some directions, given as bits; or -1. */
static KwIndex FindNext(const KwFieldPoints *points, const KwCell *cell, unsigned steps)
{
  const KwIndex at[] = {cell->at[0] + (steps & 1), cell->at[1] + (steps >> 1 & 1), cell->at[2] + (steps >> 2)};
  const KwIndex place = KwSetFind(&points->layout->mesh->active[cell->level], cell->patch, at);

  return place < 0 ? -1 : (KwIndex)points->first_of_level[cell->level] + place;
}

static uint8_t JoinedDirections(const KwFieldPoints *points, const KwCell *cell)
{
  const KwGrid *grid = points->layout->grid;
  uint8_t joined = 0;

  for (PetscInt d = 0; d < PetscMin(grid->dim, KW_MAX_DIM); d++) {
    if (FindNext(points, cell, 1U << d) < 0) continue;
    const KwAxis *axis = &grid->axes[cell->patch][d];
    const PetscInt level = KwGridAxisLevel(grid, cell->level, d);
    const KwIndex knots =
        KwAxisFirstFunction(axis, level, cell->at[d] + 1) - KwAxisFirstFunction(axis, level, cell->at[d]);
    if (knots < axis->degree) joined |= 1U << d;
  }
  return joined;
}

PetscErrorCode KwFieldPointsCreate(const KwLayout *layout, PetscInt samples, KwFieldPoints *points)
{
  PetscMPIInt count;

  *points = (KwFieldPoints){.layout = layout, .samples = samples};
  for (PetscInt l = 0; l < layout->mesh->levels; l++) {
    points->first_of_level[l] = points->cells;
    points->cells += (size_t)layout->mesh->active[l].size;
  }
  for (unsigned joined = 0; joined < 1U << KW_MAX_DIM; joined++) {
    points->kept[joined] = 1;
    for (PetscInt d = 0; d < layout->grid->dim; d++) points->kept[joined] *= (size_t)samples - (joined >> d & 1);
  }
  PetscCall(PetscMPIIntCast((PetscInt)points->cells, &count));
  PetscCall(KwCalloc(points->cells, &points->joined));
  PetscCall(KwMalloc(points->cells / MILESTONE_CELLS + 1, &points->milestones));
  for (const KwCell *cell = layout->cells; cell < layout->cells + layout->cell_count; cell++)
    if (KwHasFlags(cell->flags, KW_MINE)) points->joined[FindNext(points, cell, 0)] = JoinedDirections(points, cell);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, points->joined, count, MPI_UINT8_T, MPI_BOR, layout->comm));
  for (size_t place = 0; place < points->cells; place++) {
    if (place % MILESTONE_CELLS == 0) points->milestones[place / MILESTONE_CELLS] = points->points;
    points->points += points->kept[points->joined[place]];
  }
  return 0;
}

PetscErrorCode KwFieldPointsDestroy(KwFieldPoints *points)
{
  PetscCall(PetscFree(points->joined));
  return PetscFree(points->milestones);
}

static KwFieldCell Describe(const KwFieldPoints *points, size_t place)
{
  KwFieldCell cell = {place, points->milestones[place / MILESTONE_CELLS], points->kept[points->joined[place]]};

  for (size_t before = place - place % MILESTONE_CELLS; before < place; before++)
    cell.first_point += points->kept[points->joined[before]];
  return cell;
}

/* The point of a sample. `near` has the cell and, as far as they have been sought, those some steps further. */
static size_t Number(const KwFieldPoints *points, const KwCell *cell, KwFieldCell near[], const PetscInt sample[])
{
  const PetscInt n = points->samples;
  const unsigned last = (unsigned)((sample[0] == n - 1) | (sample[1] == n - 1) << 1 | (sample[2] == n - 1) << 2);
  unsigned steps = 0, open;
  size_t index = 0;

  while ((open = points->joined[near[steps].place] & last & ~steps)) {
    steps |= open & -open;
    if (!near[steps].kept) near[steps] = Describe(points, (size_t)FindNext(points, cell, steps));
  }
  for (int d = KW_MAX_DIM - 1; d >= 0; d--)
    index =
        index * (size_t)(n - (points->joined[near[steps].place] >> d & 1)) + (steps >> d & 1 ? 0 : (size_t)sample[d]);
  return near[steps].first_point + index;
}

KwFieldCell KwFieldPointsOfCell(const KwFieldPoints *points, const KwCell *cell, size_t numbers[])
{
  const PetscInt n = points->samples, dim = points->layout->grid->dim;
  KwFieldCell near[1 << KW_MAX_DIM] = {Describe(points, (size_t)FindNext(points, cell, 0))};

  for (PetscInt k = 0; k < (dim > 2 ? n : 1); k++)
    for (PetscInt j = 0; j < (dim > 1 ? n : 1); j++)
      for (PetscInt i = 0; i < n; i++) *numbers++ = Number(points, cell, near, (const PetscInt[]){i, j, k});
  return near[0];
}
