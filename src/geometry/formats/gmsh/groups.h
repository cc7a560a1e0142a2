/* The sides and subdomains of a mesh. */
#ifndef KW_GEOMETRY_FORMATS_GMSH_GROUPS_H
#define KW_GEOMETRY_FORMATS_GMSH_GROUPS_H

#include "geometry/draft/draft.h"
#include "geometry/formats/gmsh/file.h"

/* Which elements cover which patches and sides. Start with all zero, and free `items` with PetscFree. */
typedef struct {
  int count, room;
  struct KwCovered *items;
} KwGmshCover;

PetscErrorCode KwGmshCoverAdd(KwGmshCover *cover, const KwGmshElement *element, KwPlace place);

/* Physical groups keep their tags and names. The rest goes by its entity: with that one's tag if there are no physical
   groups of its dimension, and else with the next free number. Outer sides that no element covers come last, as one. */
PetscErrorCode KwGmshAddGroups(const KwGmsh *mesh, KwGmshCover *cover, KwDraft *draft);

#endif
