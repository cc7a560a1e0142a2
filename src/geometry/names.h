/* Sides and subdomains, as users call them: by number, or by a name from the file. */
#ifndef KW_GEOMETRY_NAMES_H
#define KW_GEOMETRY_NAMES_H

#include "geometry/geometry.h"

/* "side" or "subdomain". */
const char *KwRegionWord(KwRegionKind kind);

/* Whether any side or subdomain has this number. */
bool KwGeometryHasRegion(KwGeometry geometry, KwRegionKind kind, PetscInt number);

/* Whether the file has this name. Letter case does not count, and '_' stands for a blank or a punctuation mark. */
bool KwGeometryHasName(KwGeometry geometry, KwRegionKind kind, const char name[]);

/* The names of one side or subdomain, as options spell them, with commas between; "" if it has none. */
typedef struct {
  char text[256];
} KwNames;

KwNames KwGeometryNamesOf(KwGeometry geometry, KwRegionKind kind, PetscInt number);

#endif
