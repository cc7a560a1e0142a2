/* The domain: one or more NURBS patches in 1, 2 or 3 dimensions. Every rank holds all of it. */
#ifndef KNOTWORK_GEOMETRY_H
#define KNOTWORK_GEOMETRY_H

#include <knotwork/base.h>

typedef struct KwGeometry_ *KwGeometry;

/* The box x0,x1[,y0,y1[,z0,z1]], or the unit box if `bounds` is NULL. */
KW_EXPORT PetscErrorCode KwGeometryCreateBox(MPI_Comm comm, PetscInt dim, const PetscReal bounds[],
                                             KwGeometry *geometry);

/* Read a Gmsh, GeoPDEs or G+Smo file; its content tells which. */
KW_EXPORT PetscErrorCode KwGeometryCreateFromFile(MPI_Comm comm, const char path[], KwGeometry *geometry);

/* The same domain, in which pairs of sides such as "1,2;top,bottom" are one, by a translation or a rotation. They
   keep their numbers, and take no condition. */
KW_EXPORT PetscErrorCode KwGeometryCreatePeriodic(KwGeometry geometry, const char pairs[], KwGeometry *periodic);

/* Release this handle. Objects made from the geometry keep it alive. */
KW_EXPORT PetscErrorCode KwGeometryDestroy(KwGeometry *geometry);

/* Not collective. */
KW_EXPORT PetscErrorCode KwGeometryGetDimension(KwGeometry geometry, PetscInt *dim);

typedef enum { KW_SIDES, KW_SUBDOMAINS } KwRegionKind;

/* The numbers, rising and each once, for which a list such as "inlet" or "walls,3" stands. It holds numbers, and names
   from the file; a name may stand for several numbers. Release them with PetscFree. Not collective. */
KW_EXPORT PetscErrorCode KwGeometryFindRegions(KwGeometry geometry, KwRegionKind kind, const char list[],
                                               PetscInt *count, PetscInt **numbers);

/* List the patches, the subdomains and the numbered sides, with where they lie. NULL is the standard output. */
KW_EXPORT PetscErrorCode KwGeometryView(KwGeometry geometry, PetscViewer viewer);

#endif
