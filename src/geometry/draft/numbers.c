/* The numbers and names of sides and subdomains.

   A group's tag is the number of its members. But groups may overlap, and a side has only one number. So the members
   are sorted into classes, by the tagged groups that they are in. A group that spans several classes gives its tag to
   none; the tag then serves as a name for them all. What is left is numbered on, in the order of patches and sides. */
#include "geometry/draft/draft.h"

/* What can have a number: a side of one of the file's patches, or such a patch itself. */
typedef struct {
  bool is_needed; /* false for a side that is all interface */
  int class;      /* 0 if it is in no tagged group */
  PetscInt number;
} Item;

typedef struct {
  const KwGroup *splitter; /* the last group that took members from it, */
  int successor;           /* and where they went */
  PetscInt number;
} Class;

typedef struct {
  const KwDraft *draft;
  KwRegionKind kind;
  int per_patch, item_count, class_count;
  Item *items;
  Class *classes;
  PetscInt highest;
} Numbering;

static Item *ItemAt(const Numbering *numbering, KwPlace place)
{
  return &numbering->items[place.patch * numbering->per_patch + (numbering->kind == KW_SIDES ? place.side : 0)];
}

static void SplitClasses(Numbering *numbering, const KwGroup *group)
{
  const int first_new = numbering->class_count;

  for (int m = 0; m < group->count; m++) {
    Item *item = ItemAt(numbering, group->members[m]);
    Class *class = &numbering->classes[item->class];
    if (item->class >= first_new) continue; /* listed twice */
    if (class->splitter != group) *class = (Class){group, numbering->class_count++, 0};
    item->class = class->successor;
  }
}

static void OfferTag(Numbering *numbering, const KwGroup *group)
{
  const int class = ItemAt(numbering, group->members[0])->class;
  PetscInt *number = &numbering->classes[class].number;

  if (group->tag > KW_MAX_LABEL) return;
  numbering->highest = PetscMax(numbering->highest, group->tag);
  for (int m = 0; m < group->count; m++) {
    const Item *item = ItemAt(numbering, group->members[m]);
    if (item->class != class || !item->is_needed) return;
  }
  if (!*number || group->tag < *number) *number = group->tag;
}

static void NumberItems(Numbering *numbering)
{
  const KwDraft *draft = numbering->draft;

  for (int pass = 0; pass < 2; pass++)
    for (int g = 0; g < draft->group_count; g++) {
      const KwGroup *group = &draft->groups[g];
      if (group->kind == numbering->kind && group->tag && group->count)
        (pass ? OfferTag : SplitClasses)(numbering, group);
    }
  /* So that a ring's seam shifts no number. */
  const bool by_place = numbering->item_count == numbering->per_patch && numbering->class_count == 1;

  for (int i = 0; i < numbering->item_count; i++) {
    Item *item = &numbering->items[i];
    Class *class = &numbering->classes[item->class];
    if (!item->is_needed) continue;
    if (!item->class || !class->number) class->number = numbering->highest = by_place ? i + 1 : numbering->highest + 1;
    item->number = class->number;
  }
}

static PetscErrorCode AddName(const Numbering *numbering, const KwGroup *group, const char text[], KwGeometry geometry)
{
  KwName *name = &geometry->names[geometry->name_count++];

  name->kind = group->kind;
  PetscCall(PetscStrallocpy(text, &name->text));
  PetscCall(PetscMalloc1(group->count, &name->numbers));
  for (int m = 0; m < group->count; m++) {
    const Item *item = ItemAt(numbering, group->members[m]);
    name->inner |= !item->is_needed;
    if (item->is_needed) name->numbers[name->count++] = item->number;
  }
  return PetscSortRemoveDupsInt(&name->count, name->numbers);
}

static PetscErrorCode AddNames(const Numbering *numbering, const KwGroup *group, KwGeometry geometry)
{
  char tag[16];

  if (group->name) PetscCall(AddName(numbering, group, group->name, geometry));
  if (!group->tag || !group->count || ItemAt(numbering, group->members[0])->number == group->tag) return 0;
  (void)snprintf(tag, sizeof tag, "%d", group->tag);
  return AddName(numbering, group, tag, geometry);
}

static PetscErrorCode Number(const KwDraft *draft, KwRegionKind kind, KwGeometry geometry)
{
  Numbering numbering = {draft, kind, .per_patch = kind == KW_SIDES ? 2 * draft->dim : 1, .class_count = 1};
  size_t members = 0;

  for (int g = 0; g < draft->group_count; g++) members += (size_t)draft->groups[g].count;
  for (int p = 0; p < draft->patch_count; p++)
    numbering.item_count += draft->patches[p].origin == p ? numbering.per_patch : 0;
  PetscCall(PetscCalloc2(numbering.item_count, &numbering.items, members + 1, &numbering.classes));
  for (const KwNurbs *nurbs = draft->patches; nurbs < draft->patches + draft->patch_count; nurbs++)
    for (int s = 0; s < numbering.per_patch; s++)
      ItemAt(&numbering, (KwPlace){nurbs->origin, s})->is_needed |=
          kind != KW_SIDES || nurbs->sides[s].kind != KW_SIDE_INTERFACE;
  NumberItems(&numbering);
  for (KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++)
    for (int s = 0; s < numbering.per_patch; s++) {
      const PetscInt number = ItemAt(&numbering, (KwPlace){(int)patch->origin, s})->number;
      if (kind == KW_SUBDOMAINS) patch->subdomain = number;
      else if (patch->sides[s].kind != KW_SIDE_INTERFACE) patch->sides[s].number = number;
    }
  *(kind == KW_SIDES ? &geometry->side_count : &geometry->subdomain_count) = numbering.highest;
  for (int g = 0; g < draft->group_count; g++)
    if (draft->groups[g].kind == kind) PetscCall(AddNames(&numbering, &draft->groups[g], geometry));
  return PetscFree2(numbering.items, numbering.classes);
}

PetscErrorCode KwGeometrySetNumbers(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++)
    for (int s = 0; s < 2 * draft->dim; s++) {
      KwSide *side = &geometry->patches[p].sides[s];
      *side = draft->patches[p].sides[s];
      side->listed = side->kind != KW_SIDE_INTERFACE && draft->patches[p].side_line[s];
    }
  PetscCall(PetscCalloc1(2 * draft->group_count, &geometry->names));
  PetscCall(Number(draft, KW_SIDES, geometry));
  return Number(draft, KW_SUBDOMAINS, geometry);
}
