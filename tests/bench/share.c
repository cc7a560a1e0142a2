/* What the busiest rank holds of a saved hierarchical solution, and what every rank repeats. It counts processor time
   outside MPI, so there may be more ranks than cores. Usage: mpiexec -n RANKS share SOLUTION */
#include "solvers/solver.h"
#include "space/hierarchical/hierarchy.h"
#include <knotwork/file.h>
#include <time.h>

enum { CELLS, SECONDS, FIGURES };

/* One refinement with all its closures, the count of the functions, and the partition. */
static PetscErrorCode RepeatSharedWork(KwSpace space)
{
  const KwHierarchy *h = space->data;
  KwSet marked[KW_MAX_LEVELS] = {{0}};
  KwIndex functions, cells;

  for (PetscInt l = 0; l < space->mesh.levels; l++) PetscCall(KwSetCopy(&h->refined[l], &marked[l]));
  PetscCall(KwHierarchyCloseGap(space, marked));
  PetscCall(KwHierarchyExtendLineage(space, h->refined, true));
  PetscCall(space->ops->count(space, &functions, &cells));
  PetscCall(KwMeshPartition(&space->grid, &space->mesh, marked));
  return KwSetsClear(KW_MAX_LEVELS, marked);
}

static double SharedBytes(KwSpace space)
{
  const KwHierarchy *h = space->data;
  double runs = 0;

  for (PetscInt l = 0; l < space->mesh.levels; l++)
    runs += h->born[l].count + h->refined[l].count + h->active[l].count + space->mesh.cells[l].count +
            space->mesh.active[l].count + space->layout->keyed[l].count;
  return runs * sizeof(KwRun);
}

int main(int argc, char *argv[])
{
  double figures[FIGURES] = {0};
  PetscInt functions, cells;
  PetscMPIInt ranks;
  KwSolver solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCheck(argc == 2, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "usage: share SOLUTION");
  PetscCall(KwSolverLoad(PETSC_COMM_WORLD, argv[1], &solver));
  KwSpace space = solver->space;
  PetscCall(KwSpaceGetSize(space, &functions, &cells, NULL));
  for (PetscInt cell = 0; cell < space->layout->cell_count; cell++)
    figures[CELLS] += KwHasFlags(space->layout->cells[cell].flags, KW_ACTIVE);
  const clock_t start = clock();
  PetscCall(RepeatSharedWork(space));
  figures[SECONDS] = (double)(clock() - start) / CLOCKS_PER_SEC;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, figures, FIGURES, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%5d %14.2f %13.1f %16.1f\n", ranks, figures[CELLS] * ranks / (double)cells,
                        1e9 * figures[SECONDS] / (double)functions, SharedBytes(space) / (double)functions));
  PetscCall(KwSolverDestroy(&solver));
  return PetscFinalize();
}
