/* What a Gmsh file holds, in format 2.2 or 4.1, as text or binary.

   PETSc's reader does not serve: it needs a file, where a restart has only text; it keeps one physical group of an
   element; and it allocates what a header announces. */
#ifndef KW_GEOMETRY_FORMATS_GMSH_FILE_H
#define KW_GEOMETRY_FORMATS_GMSH_FILE_H

#include "geometry/formats/gmsh/lagrange.h"

typedef struct {
  int tag;
  PetscReal x[KW_MAX_DIM];
} KwGmshNode;

/* As in format 2.2, an element stands once for each of its physical groups. */
typedef struct {
  KwLagrange kind;
  int tag, entity;
  int group; /* 0 for none */
  int first; /* of its nodes in `links` */
} KwGmshElement;

typedef struct {
  int dim, tag;
  char *text;
} KwGmshName;

typedef struct {
  int node_count, element_count, link_count, name_count;
  KwGmshNode *nodes;
  KwGmshElement *elements;
  int *links; /* indices into `nodes` */
  KwGmshName *names;
} KwGmsh;

/* Whether the bytes begin as those of a binary mesh do. A zero must follow them, here and below. */
bool KwGmshIsBinary(const char bytes[]);

/* Memory is taken for what is there, not for what is announced. Clear the mesh even on failure. */
PetscErrorCode KwGmshRead(const char bytes[], size_t size, KwGmsh *mesh);
PetscErrorCode KwGmshClear(KwGmsh *mesh);

/* The same mesh, to the last bit, as text in format 2.2. Release it with free(). */
PetscErrorCode KwGmshWrite(const KwGmsh *mesh, char **text);

#endif
