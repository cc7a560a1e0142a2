/* Cells or faces as groups of slots in a vector, eight groups to a block. Slot 0 stands for none: it reads as 0, and
   what is written there is lost. */
#ifndef KW_SOLVERS_NODAL_GROUPS_H
#define KW_SOLVERS_NODAL_GROUPS_H

#include "integrate/tensor.h"

/* Start with all zero but the size. */
typedef struct {
  PetscInt size;  /* of each group */
  PetscInt count; /* of groups */
  size_t capacity;
  PetscInt *slots; /* [block][member][lane] */
} KwGroups;

/* Append a group; NULL stands for an empty one. */
PetscErrorCode KwGroupsAppend(KwGroups *groups, const PetscInt slots[]);
PetscErrorCode KwGroupsDestroy(KwGroups *groups);

static inline PetscInt KwGroupsBlocks(const KwGroups *groups)
{
  return (groups->count + KW_LANES - 1) / KW_LANES;
}

/* Between a vector and a block. */
void KwGroupsGather(const KwGroups *groups, PetscInt block, const PetscReal vector[], KwLanes *values);
void KwGroupsScatter(const KwGroups *groups, PetscInt block, const KwLanes *values, bool add, PetscReal vector[]);

/* A tensor product of factors, from each group of one list to the same group of another. */
typedef struct {
  PetscInt dim;
  KwFactor factors[KW_MAX_DIM];
  const KwGroups *from, *to;
  KwLanes *const *work; /* three arrays, each with room for any stage */
} KwTransfer;

/* Set the slots of `to` in y; or add the transpose of that to the slots of `from` in x. The two may be one vector. */
void KwTransferApply(KwTransfer transfer, const PetscReal x[], PetscReal y[]);
void KwTransferAddTranspose(KwTransfer transfer, const PetscReal y[], PetscReal x[]);

#endif
