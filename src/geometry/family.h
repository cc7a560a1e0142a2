/* The directions of patches that interfaces tie together, and which therefore share their breaks. */
#ifndef KW_GEOMETRY_FAMILY_H
#define KW_GEOMETRY_FAMILY_H

#include "geometry/geometry.h"

typedef struct {
  int patch, direction;
  bool reversed; /* against the first of its family */
} KwMember;

/* One family after the other: while (KwFamilyNext(&family)) ... */
typedef struct {
  KwGeometry geometry;
  KwMember *members;
  int member_count;
  bool symmetric; /* a chain of interfaces leads back reversed, as in a twisted ring */
  int *family_of; /* for each direction of each patch: 0 until it joins a family, then ±number, negative if reversed */
  int number;     /* from 1 */
} KwFamily;

PetscErrorCode KwFamilyCreate(KwGeometry geometry, KwFamily *family);
PetscErrorCode KwFamilyDestroy(KwFamily *family);

/* Go to the next family; false after the last. */
bool KwFamilyNext(KwFamily *family);

/* 1 if a direction is a member, -1 if it is a reversed one, and else 0. */
int KwFamilyHeading(const KwFamily *family, PetscInt patch, PetscInt direction);

#endif
