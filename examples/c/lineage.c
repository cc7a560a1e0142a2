/* GARefine with no equation: refine the B-spline in one corner, thirty levels deep.
   The gap stays 1, and after the first few levels each one adds the same number of functions. */
#include <knotwork/lineage.h>

int main(int argc, char *argv[])
{
  KwGeometry square;
  KwSpace space;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(KwGeometryCreateBox(PETSC_COMM_WORLD, 2, NULL, &square));
  PetscCall(KwSpaceCreate(square, &space));
  PetscCall(KwSpaceSetDegree(space, 1, (PetscInt[]){2}));
  for (PetscInt level = 0; level < 30; level++) {
    const KwId corner = {.level = level, .patch = 0, .index = {0, 0}};
    PetscInt functions, gap;
    PetscCall(KwLineageGARefine(space, 1, &corner));
    PetscCall(KwSpaceGetSize(space, &functions, NULL, NULL));
    PetscCall(KwLineageGetGap(space, &gap));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "level %" PetscInt_FMT ": gap %" PetscInt_FMT ", %" PetscInt_FMT " functions\n", level + 1,
                          gap, functions));
  }
  PetscCall(KwSpaceDestroy(&space));
  PetscCall(KwGeometryDestroy(&square));
  return PetscFinalize();
}
