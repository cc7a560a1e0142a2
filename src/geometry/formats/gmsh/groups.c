#include "geometry/formats/gmsh/groups.h"

#include "base/memory.h"
#include <petscbt.h>

typedef enum { PHYSICAL, ENTITY, REST } Origin;

typedef struct KwCovered {
  int dim;
  Origin origin;
  int tag;
  KwPlace place;    /* or else, with patch -1: */
  const char *name; /* what the file calls the group */
} Covered;

static PetscErrorCode Add(KwGmshCover *cover, Covered item)
{
  if (cover->count == cover->room) PetscCall(KwRealloc(cover->room = 2 * cover->room + 64, &cover->items));
  cover->items[cover->count++] = item;
  return 0;
}

PetscErrorCode KwGmshCoverAdd(KwGmshCover *cover, const KwGmshElement *element, KwPlace place)
{
  const Origin origin = element->group ? PHYSICAL : element->entity ? ENTITY : REST;
  return Add(cover,
             (Covered){element->kind.dim, origin, element->group ? element->group : element->entity, place, NULL});
}

static int CompareGroups(const Covered *a, const Covered *b)
{
  return a->dim != b->dim         ? a->dim - b->dim
         : a->origin != b->origin ? (int)a->origin - (int)b->origin
                                  : a->tag - b->tag;
}

/* A group's name comes before its members. */
static int CompareItems(const void *a, const void *b)
{
  const Covered *first = a, *second = b;
  const int by_group = CompareGroups(first, second);

  return by_group ? by_group : first->place.patch - second->place.patch;
}

static PetscErrorCode CoverTheRest(KwGmshCover *cover, const KwDraft *draft)
{
  const int sides = 2 * draft->dim;
  PetscBT covered;

  PetscCall(PetscBTCreate(sides * draft->patch_count, &covered));
  for (const Covered *item = cover->items; item < cover->items + cover->count; item++)
    if (item->dim < draft->dim) PetscCall(PetscBTSet(covered, sides * item->place.patch + item->place.side));
  for (int i = 0; i < sides * draft->patch_count; i++)
    if (!PetscBTLookup(covered, i) && draft->patches[i / sides].sides[i % sides].kind != KW_SIDE_INTERFACE)
      PetscCall(Add(cover, (Covered){draft->dim - 1, REST, 0, {i / sides, i % sides}, NULL}));
  return PetscBTDestroy(&covered);
}

PetscErrorCode KwGmshAddGroups(const KwGmsh *mesh, KwGmshCover *cover, KwDraft *draft)
{
  int highest[2] = {0, 0};
  bool has_physical[2] = {false, false};

  PetscCall(CoverTheRest(cover, draft));
  for (const KwGmshName *name = mesh->names; name && name < mesh->names + mesh->name_count; name++)
    if (name->tag && (name->dim == draft->dim || name->dim == draft->dim - 1))
      PetscCall(Add(cover, (Covered){name->dim, PHYSICAL, name->tag, {-1, 0}, name->text}));
  qsort(cover->items, (size_t)cover->count, sizeof *cover->items, CompareItems);

  for (const Covered *item = cover->items; item < cover->items + cover->count; item++) {
    const KwRegionKind kind = item->dim < draft->dim ? KW_SIDES : KW_SUBDOMAINS;
    const KwPlace place = item->place;
    if (item == cover->items || CompareGroups(item - 1, item)) {
      const bool keeps_tag = item->origin == PHYSICAL || (item->origin == ENTITY && !has_physical[kind]);
      const int tag = keeps_tag ? item->tag : highest[kind] + 1;
      if (tag <= KW_MAX_LABEL) highest[kind] = tag;
      has_physical[kind] |= item->origin == PHYSICAL;
      PetscCall(KwDraftAddGroup(draft, kind, tag, item->name, item->name ? strlen(item->name) : 0));
    }
    if (place.patch < 0) continue;
    PetscCall(KwGroupAdd(KwDraftLastGroup(draft), place.patch, place.side));
    if (kind == KW_SIDES && item->origin == PHYSICAL && !draft->patches[place.patch].side_line[place.side])
      PetscCall(KwDraftAddBoundary(draft, 1, place.patch, place.side));
  }
  return 0;
}
