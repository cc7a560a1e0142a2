/* One reader for each file format; read.c chooses among them. A reader fills a zeroed draft, which must be cleared
   even if it fails, and leaves the checks of the shape to KwGeometryBuild. */
#ifndef KW_GEOMETRY_FORMATS_FORMATS_H
#define KW_GEOMETRY_FORMATS_FORMATS_H

#include "geometry/draft/draft.h"

PetscErrorCode KwDraftReadGeoPDEs(KwDraft *draft, const char text[]);
PetscErrorCode KwDraftReadGismo(KwDraft *draft, const char text[]);
PetscErrorCode KwDraftReadGmsh(KwDraft *draft, const char text[]);

#endif
