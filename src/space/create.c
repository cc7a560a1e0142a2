/* A new space: its kind and its parameters. The list of kinds is not in space.c, because they build on that. */
#include "space/space.h"

enum { MAX_SPLIT = 64 };

static const KwSpaceOps *const kinds[] = {&kw_absorbing_space, &kw_hierarchical_space, &kw_truncated_space,
                                          &kw_tspline_space, &kw_lr_space};

const char *KwSpaceTypeName(int index)
{
  return (size_t)index < sizeof kinds / sizeof *kinds ? kinds[index]->name : NULL;
}

PetscErrorCode KwSpaceCreate(KwGeometry geometry, KwSpace *space)
{
  PetscCall(PetscNew(space));
  KwGrid *grid = &(*space)->grid;
  (*space)->ops = &kw_absorbing_space;
  (*space)->references = 1;
  (*space)->comm = geometry->comm;
  (*space)->gap = 1;
  grid->geometry = KwGeometryRetain(geometry);
  grid->dim = geometry->dim;
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const bool used = d < grid->dim;
    grid->degree[d] = used ? 3 : 0;
    grid->regularity[d] = grid->degree[d] - 1;
    grid->cells[d] = used ? KwPlainCells(geometry) : 1;
    grid->split[d] = used ? 2 : 1;
  }
  return 0;
}

static PetscErrorCode RequireUnused(KwSpace space, const char name[])
{
  PetscCheck(!space->ready, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "set the %s before the space is used", name);
  return 0;
}

PetscErrorCode KwSpaceSetType(KwSpace space, const char type[])
{
  PetscCall(RequireUnused(space, "type"));
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
    if (strcmp(kinds[k]->name, type) != 0) continue;
    space->ops = kinds[k];
    return 0;
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "there is no space of type \"%s\"", type);
}

static PetscErrorCode SetByDirection(KwSpace space, const char name[], PetscInt n, const PetscInt values[],
                                     PetscInt least, PetscInt most, PetscInt target[])
{
  const PetscInt dim = space->grid.dim;

  PetscCall(RequireUnused(space, name));
  KwRequire(n == 1 || n == dim, "%" PetscInt_FMT " values for the %s, but the domain has %" PetscInt_FMT " direction%s",
            n, name, dim, dim == 1 ? "" : "s");
  for (PetscInt i = 0; i < n; i++)
    KwRequire(least <= values[i] && values[i] <= most,
              "the %s is %" PetscInt_FMT ", outside %" PetscInt_FMT " to %" PetscInt_FMT, name, values[i], least, most);
  for (PetscInt d = 0; d < dim; d++) target[d] = values[n == 1 ? 0 : d];
  return 0;
}

PetscErrorCode KwSpaceSetDegree(KwSpace space, PetscInt n, const PetscInt degree[])
{
  return SetByDirection(space, "degree", n, degree, 1, KW_MAX_DEGREE, space->grid.degree);
}

PetscErrorCode KwSpaceSetRegularity(KwSpace space, PetscInt n, const PetscInt regularity[])
{
  PetscCall(SetByDirection(space, "regularity", n, regularity, 0, KW_MAX_DEGREE - 1, space->grid.regularity));
  space->regularity_given = true;
  return 0;
}

PetscErrorCode KwSpaceSetCells(KwSpace space, PetscInt n, const PetscInt cells[])
{
  PetscCall(SetByDirection(space, "number of cells", n, cells, 1, INT32_MAX, space->grid.asked_cells));
  return PetscArraycpy(space->grid.cells, space->grid.asked_cells, space->grid.dim);
}

PetscErrorCode KwSpaceSetKnotsAtJumps(KwSpace space, PetscBool wanted)
{
  PetscCall(RequireUnused(space, "knots at jumps"));
  space->ignores_jumps = !wanted;
  return 0;
}

PetscErrorCode KwSpaceSetSplit(KwSpace space, PetscInt n, const PetscInt split[])
{
  return SetByDirection(space, "split", n, split, 2, MAX_SPLIT, space->grid.split);
}

PetscErrorCode KwSpaceSetGap(KwSpace space, PetscInt gap)
{
  KwRequire(gap >= 0, "the gap is %" PetscInt_FMT "; it must be at least 1, or none", gap);
  space->gap = gap;
  return 0;
}
