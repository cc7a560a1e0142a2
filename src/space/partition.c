/* Recursive bisection of the parameter domain. The cells are ordered along the curve that visits the first half of
   each cut before the second, and each rank gets one stretch of it: a few boxes with straight sides, which keep both
   the overlap between ranks and the smoother's loss small. Boxes are in cells of the finest level. */
#include "space/mesh.h"

typedef struct {
  const KwGrid *grid;
  const KwMesh *mesh;
} Domain;

/* The cells of a level whose first corner lies in the box. */
static KwBox OnLevel(Domain domain, KwBox box, PetscInt level)
{
  for (PetscInt d = 0; d < domain.grid->dim; d++) {
    const KwIndex ratio = KwGridRatio(domain.grid, level, domain.mesh->levels - 1, d);
    box.lo[d] = (box.lo[d] + ratio - 1) / ratio;
    box.hi[d] = (box.hi[d] + ratio - 1) / ratio;
  }
  return box;
}

/* The active cells in a box; or, for a direction `end` other than -1, in its last layer of cells on each level. */
static KwIndex Count(Domain domain, KwBox box, PetscInt end)
{
  KwIndex count = 0;

  for (PetscInt l = 0; l < domain.mesh->levels; l++) {
    KwBox cells = OnLevel(domain, box, l);
    if (end >= 0) cells.lo[end] = cells.hi[end] - 1;
    count += KwSetCountInBox(&domain.mesh->active[l], &cells);
  }
  return count;
}

/* Where to cut a box across direction d, so that its first part holds `wanted` cells, give or take `slack`. */
static KwIndex FindCut(Domain domain, KwBox box, PetscInt d, KwIndex wanted, KwIndex slack)
{
  KwIndex lo = box.lo[d], hi = box.hi[d];

  while (hi - lo > 1) {
    box.hi[d] = lo + (hi - lo) / 2;
    const KwIndex excess = Count(domain, box, -1) - wanted;
    if (PetscAbs(excess) <= slack) return box.hi[d];
    if (excess < 0) lo = box.hi[d];
    else hi = box.hi[d];
  }
  return hi;
}

/* Cut in the direction that passes the fewest cells, and keep the first or the second part. */
static void CutBox(Domain domain, KwIndex wanted, KwIndex slack, bool first, KwBox *box)
{
  KwIndex fewest = -1;
  KwBox best = *box;

  for (PetscInt d = domain.grid->dim - 1; d >= 0; d--) {
    KwBox part = *box;
    part.hi[d] = FindCut(domain, *box, d, wanted, slack);
    const KwIndex cost = Count(domain, part, d) + PetscAbs(Count(domain, part, -1) - wanted) / 8;
    if (fewest >= 0 && cost >= fewest) continue;
    fewest = cost;
    best = *box;
    *(first ? &best.hi[d] : &best.lo[d]) = part.hi[d];
  }
  *box = best;
}

/* Keep the boxes that hold the first `fraction` of the cells, or the others. */
static void Halve(Domain domain, double fraction, bool first, PetscInt *count, KwBox **boxes)
{
  KwIndex total = 0;
  PetscInt b = 0;

  for (PetscInt i = 0; i < *count; i++) total += Count(domain, (*boxes)[i], -1);
  KwIndex wanted = (KwIndex)(fraction * (double)total);
  for (; b + 1 < *count && Count(domain, (*boxes)[b], -1) <= wanted; b++) wanted -= Count(domain, (*boxes)[b], -1);
  CutBox(domain, wanted, total / 400, first, &(*boxes)[b]);
  *count = first ? b + 1 : *count - b;
  *boxes += first ? 0 : b;
}

PetscErrorCode KwMeshPartition(const KwGrid *grid, const KwMesh *mesh, KwSet owned[])
{
  const Domain domain = {grid, mesh};
  PetscInt count = grid->geometry->patch_count;
  PetscMPIInt rank, size;
  KwBox *all;

  PetscCallMPI(MPI_Comm_rank(grid->geometry->comm, &rank));
  PetscCallMPI(MPI_Comm_size(grid->geometry->comm, &size));
  PetscCall(PetscMalloc1(count, &all));
  for (PetscInt patch = 0; patch < count; patch++) all[patch] = KwGridCellBox(grid, mesh->levels - 1, patch);
  KwBox *boxes = all;
  while (size > 1) {
    const PetscMPIInt half = size / 2;
    const bool first = rank < half;
    Halve(domain, (double)half / size, first, &count, &boxes);
    size = first ? half : size - half;
    rank -= first ? 0 : half;
  }
  for (PetscInt l = 0; l < mesh->levels; l++) {
    PetscCall(KwSetClear(&owned[l]));
    for (PetscInt b = 0; b < count; b++) {
      const KwBox box = OnLevel(domain, boxes[b], l);
      PetscCall(KwSetClip(&mesh->cells[l], &box, &owned[l]));
    }
  }
  return PetscFree(all);
}
