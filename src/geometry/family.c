#include "geometry/family.h"

PetscErrorCode KwFamilyCreate(KwGeometry geometry, KwFamily *family)
{
  const PetscInt directions = geometry->dim * geometry->patch_count;

  *family = (KwFamily){.geometry = geometry};
  PetscCall(PetscCalloc1(directions, &family->members));
  PetscCall(PetscCalloc1(directions, &family->family_of));
  return 0;
}

PetscErrorCode KwFamilyDestroy(KwFamily *family)
{
  PetscCall(PetscFree(family->members));
  return PetscFree(family->family_of);
}

int KwFamilyHeading(const KwFamily *family, PetscInt patch, PetscInt direction)
{
  const int number = family->family_of[patch * family->geometry->dim + direction];

  return (number == family->number) - (number == -family->number);
}

static void Join(KwFamily *family, KwMember member)
{
  int *number = &family->family_of[member.patch * family->geometry->dim + member.direction];

  if (!*number) {
    *number = member.reversed ? -family->number : family->number;
    family->members[family->member_count++] = member;
  } else if ((*number < 0) != member.reversed) family->symmetric = true;
}

bool KwFamilyNext(KwFamily *family)
{
  const int dim = (int)family->geometry->dim, directions = dim * (int)family->geometry->patch_count;
  int first = family->members[0].patch * dim + family->members[0].direction;

  while (first < directions && family->family_of[first]) first++;
  if (first == directions) return false;
  family->number++;
  family->member_count = 0;
  family->symmetric = false;
  Join(family, (KwMember){first / dim, first % dim, false});
  for (int m = 0; m < family->member_count; m++) {
    const KwMember member = family->members[m];
    const int d = member.direction;
    for (int s = 0; s < 2 * dim; s++) {
      const KwSide *side = &family->geometry->patches[member.patch].sides[s];
      if (side->kind == KW_SIDE_INTERFACE && s / 2 != d)
        Join(family, (KwMember){(int)side->patch, (int)side->direction[d], member.reversed != side->reversed[d]});
    }
  }
  return true;
}
