/* A checked geometry, as the layers above see it: Bézier spans and how the patches meet. */
#ifndef KW_GEOMETRY_GEOMETRY_H
#define KW_GEOMETRY_GEOMETRY_H

#include "base/base.h"
#include <knotwork/geometry.h>

typedef enum { KW_SIDE_BOUNDARY, KW_SIDE_INTERFACE, KW_SIDE_COLLAPSED } KwSideKind;

/* Side 2d + e of a patch is where parameter d equals e. A collapsed side has no measure, and takes no condition. */
typedef struct {
  KwSideKind kind;
  PetscInt number; /* users' number of an outer side, even if collapsed or periodic, from 1; else 0 */
  bool listed;     /* an outer side that a record of the file names */
  /* For an interface: */
  PetscInt patch, side;           /* the other side, perhaps of this same patch */
  PetscInt direction[KW_MAX_DIM]; /* the other patch's direction for each of ours, the normal one included */
  bool reversed[KW_MAX_DIM];      /* whether our tangential direction d runs against it */
} KwSide;

/* An interface whose two sides lie apart. */
static inline bool KwSideIsPeriodic(const KwSide *side)
{
  return side->kind == KW_SIDE_INTERFACE && side->number;
}

typedef struct {
  PetscReal lower[KW_MAX_DIM], upper[KW_MAX_DIM];
} KwBounds;

/* Parameters run over [0, 1]. Directions beyond the dimension have degree 0 and one span.
   Breaks and continuities agree along every interface. */
typedef struct {
  PetscInt degree[KW_MAX_DIM], spans[KW_MAX_DIM];
  PetscReal *breaks[KW_MAX_DIM];    /* spans + 1 rising values */
  PetscInt *continuity[KW_MAX_DIM]; /* at each break: at least 0, but -1 at both ends */
  /* Bézier nets, [span z][span y][span x][component][k][j][i]. The dim + 1 components are w x, w y, w z and w.
     A control point that the patch interpolates keeps its exact value. */
  PetscReal *nets;
  bool rational;      /* false if all weights are 1 */
  bool affine;        /* each span is mapped affinely */
  PetscInt subdomain; /* users' number, from 1 */
  PetscInt origin;    /* the file's patch: this one, or an earlier one that was split */
  KwSide sides[2 * KW_MAX_DIM];
  int handedness;   /* the sign of the Jacobian's determinant */
  KwBounds *bounds; /* a box around the patch, then boxes around ever fewer of its spans: see locate.c */
} KwPatch;

/* What the file calls some sides or subdomains. names.h looks them up. */
typedef struct {
  KwRegionKind kind;
  char *text;
  PetscInt count, *numbers;
  bool inner; /* it also covers sides inside the domain, which have no number */
} KwName;

/* A further break, at one parameter of one direction of a patch. */
typedef struct {
  PetscInt patch, direction, continuity;
  PetscReal at;
} KwCut;

/* Start with all zero. */
typedef struct {
  PetscInt count, room;
  KwCut *items;
} KwCuts;

struct KwGeometry_ {
  MPI_Comm comm;
  PetscInt references;
  PetscInt dim, patch_count;
  KwPatch *patches;
  PetscInt side_count, subdomain_count;           /* the highest numbers in use */
  PetscReal lower[KW_MAX_DIM], upper[KW_MAX_DIM]; /* a box around the domain */
  PetscReal tolerance;                            /* a point this near to the domain counts as in it */
  KwBounds *tree;                                 /* boxes around ever fewer of the patches: see locate.c */
  bool is_mesh;                                   /* the patches are parts of finite elements */
  bool differs_from_first_release;                /* which might make another shape of the text, without a word */
  PetscInt name_count;
  KwName *names;
  char remark[400]; /* what users should know of how the file was read; often empty */
  char *text;       /* the decoded file, or a box in GeoPDEs' format: enough to make this geometry again */
  char *periodic;   /* the pairs of sides that were joined after that, or NULL */
  /* Only for one that was refused: */
  int fault_count;
  PetscReal faults[2][KW_MAX_DIM]; /* the places that the message names */
  /* Only for one that subdivision.h has made, which borrows its names, pairs and tree: */
  KwGeometry uncut;
  KwCuts cuts;
};

/* The text of a file's bytes, which a zero must follow; a binary mesh is written out. Release it with free(), even on
   failure. */
PetscErrorCode KwGeometryDecode(const char bytes[], size_t size, char **text);

/* Parse decoded text. `name` stands for the file in messages. */
PetscErrorCode KwGeometryCreateFromText(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry);

/* The same for a saved solution of format 1, which holds on the shape that release 0.1.0 made of the text. */
PetscErrorCode KwGeometryCreateAsFirstRelease(MPI_Comm comm, const char name[], const char text[],
                                              KwGeometry *geometry);

/* What there is of a geometry that was refused for its shape, to draw it; else NULL. It has no text. Not collective. */
PetscErrorCode KwGeometryCreateRefused(const char path[], KwGeometry *geometry);

/* Take another handle, to be released by KwGeometryDestroy. */
KwGeometry KwGeometryRetain(KwGeometry geometry);

PetscErrorCode KwGeometryClearPatches(KwGeometry geometry);

void KwGeometryMarkFault(KwGeometry geometry, const PetscReal x[KW_MAX_DIM]);

/* The Bézier net of one span. */
const PetscReal *KwPatchNet(const KwPatch *patch, PetscInt dim, const PetscInt span[KW_MAX_DIM]);

/* The point x at parameters u and, unless NULL, jacobian[i][d] = dx_i/du_d. */
void KwPatchEvaluate(const KwPatch *patch, PetscInt dim, const PetscReal u[KW_MAX_DIM], PetscReal x[KW_MAX_DIM],
                     PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM]);

/* The first patch after `previous`, which may be -1, whose box is within `reach` of x; or -1. */
int KwGeometryNextNear(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscReal reach, int previous);

/* Invert the geometry: the first patch that holds x, its closure included, and the parameters there.
   The patch is -1 if x is outside the domain. Not collective. */
PetscErrorCode KwGeometryLocate(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscInt *patch,
                                PetscReal u[KW_MAX_DIM]);

#endif
