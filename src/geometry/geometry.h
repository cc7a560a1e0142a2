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
  PetscInt name_count;
  KwName *names;
  char remark[256]; /* what users should know of how the file was read; often empty */
  char *text;       /* the decoded file, or a box in GeoPDEs' format: enough to make this geometry again */
  char *periodic;   /* the pairs of sides that were joined after that, or NULL */
  /* Only for one that subdivision.h has made, which borrows its names and pairs: */
  KwGeometry uncut;
  KwCuts cuts;
};

/* Parse decoded text. `name` stands for the file in messages. */
PetscErrorCode KwGeometryCreateFromText(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry);

/* Take another handle, to be released by KwGeometryDestroy. */
KwGeometry KwGeometryRetain(KwGeometry geometry);

/* The Bézier net of one span. */
const PetscReal *KwPatchNet(const KwPatch *patch, PetscInt dim, const PetscInt span[KW_MAX_DIM]);

/* The point x at parameters u and, unless NULL, jacobian[i][d] = dx_i/du_d. */
void KwPatchEvaluate(const KwPatch *patch, PetscInt dim, const PetscReal u[KW_MAX_DIM], PetscReal x[KW_MAX_DIM],
                     PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM]);

/* Invert the geometry: the first patch that holds x, its closure included, and the parameters there.
   The patch is -1 if x is outside the domain. Not collective. */
PetscErrorCode KwGeometryLocate(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscInt *patch,
                                PetscReal u[KW_MAX_DIM]);

#endif
