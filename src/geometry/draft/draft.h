/* A geometry as its file states it, whatever the format, and the steps that turn it into a checked one.
   Patches and sides count from 0 here, and from 1 in messages. */
#ifndef KW_GEOMETRY_DRAFT_DRAFT_H
#define KW_GEOMETRY_DRAFT_DRAFT_H

#include "geometry/geometry.h"

enum {
  KW_MAX_PATCHES = 10000,
  KW_MAX_MESH_PATCHES = 1000000,
  KW_MAX_LABEL = 100000, /* the highest number of a side or a subdomain */
  KW_MAX_CONTROL_POINTS = 4000000,
  KW_MAX_NET_VALUES = 1 << 26 /* in the Bézier nets of all patches */
};

typedef struct {
  int degree[KW_MAX_DIM], count[KW_MAX_DIM]; /* count: of control points */
  PetscReal *knots[KW_MAX_DIM];
  int coordinates;             /* as stored: may exceed the dimension */
  PetscReal *points, *weights; /* points: [coordinate][k][j][i], times the weights */
  KwSide sides[2 * KW_MAX_DIM];
  int origin;   /* the file's patch */
  bool is_part; /* of that one, which was split */
  int body;     /* in a mesh, the entity of the element */
  /* Where the file says so. A side that it does not mention has line 0. In a mesh, `line` is the element's number. */
  int line, knot_line[KW_MAX_DIM], point_line, weight_line, side_line[2 * KW_MAX_DIM];
} KwNurbs;

/* A side of a patch; for a subdomain, the patch alone counts. */
typedef struct {
  int patch, side;
} KwPlace;

/* Sides or patches that the file puts together. Groups may overlap. */
typedef struct {
  KwRegionKind kind;
  int tag;    /* the file's number for it, or 0 */
  char *name; /* or NULL */
  int count, room;
  KwPlace *members;
} KwGroup;

typedef struct {
  int dim, patch_count;
  KwNurbs *patches;
  bool declares_interfaces; /* if not, they are to be found */
  char conflict[128];       /* says which side is in two interfaces, which is a mistake unless they cover parts of it */
  bool is_mesh;
  /* Release 0.1.0 took all control points of G+Smo's by point, skipped transforms, and split no patches. */
  bool as_first_release, differs_from_first_release;
  int group_count, group_room;
  KwGroup *groups;
  char remark[sizeof((KwGeometry)NULL)->remark];
} KwDraft;

PetscErrorCode KwNurbsClear(KwNurbs *nurbs);
PetscErrorCode KwDraftClear(KwDraft *draft);

/* The number of control points; 64 bits hold it for any counts that a reader lets through. */
int64_t KwNurbsSize(const KwNurbs *nurbs, int dim);

/* Record an interface on both its sides. To repeat one is harmless. */
PetscErrorCode KwDraftAddInterface(KwDraft *draft, int line, int patch, int side, KwSide other);

void KwDraftForgetInterfaces(KwDraft *draft);

/* Neither collapsed, nor joined, nor listed by the file as a boundary. */
bool KwDraftSideIsFree(const KwDraft *draft, int patch, int side);

/* Record an outer side, which then is joined to none. */
PetscErrorCode KwDraftAddBoundary(KwDraft *draft, int line, int patch, int side);

/* Begin a group, whose name is the first `length` bytes of `name`; with none, it has no name. */
PetscErrorCode KwDraftAddGroup(KwDraft *draft, KwRegionKind kind, int tag, const char name[], size_t length);

PetscErrorCode KwGroupAdd(KwGroup *group, int patch, int side);

static inline KwGroup *KwDraftLastGroup(KwDraft *draft)
{
  return &draft->groups[draft->group_count - 1];
}

/* Give an empty geometry the draft's shape, by the steps below. They change the draft. */
PetscErrorCode KwGeometryBuild(KwGeometry geometry, KwDraft *draft);

/* Check the knots, weights and coordinates of each patch, and scale the knots to [0, 1]. */
PetscErrorCode KwDraftNormalise(KwDraft *draft);

/* Give the patches their breaks, continuities and nets, afresh. Directions that meet along the draft's interfaces
   share their breaks, for which the draft's knots may move by a printing error. */
PetscErrorCode KwGeometrySetSpans(KwGeometry geometry, KwDraft *draft);

/* Refuse folded and flat patches, and set their handedness. */
PetscErrorCode KwGeometryCheckJacobians(KwGeometry geometry, const KwDraft *draft);

/* Mark the draft's collapsed sides. */
void KwDraftFindCollapsedSides(KwDraft *draft, KwGeometry geometry);

/* Add to the draft an interface for each two sides that coincide. */
PetscErrorCode KwDraftFindInterfaces(KwDraft *draft, KwGeometry geometry);

/* Where free sides meet in part, split their patches. If any is split, the interfaces must be found afresh. */
PetscErrorCode KwDraftSplitPatches(KwDraft *draft, KwGeometry geometry, bool *has_split);

/* Whether some of the interfaces join only parts of their sides, and all the others are sound. */
PetscErrorCode KwDraftHasPartialInterfaces(const KwDraft *draft, KwGeometry geometry, bool *has);

/* Refuse a free side that touches another patch. It would be a slit that nobody asked for. */
PetscErrorCode KwGeometryRefuseContacts(KwGeometry geometry, const KwDraft *draft);

/* Whether the sides of an interface coincide point by point. */
bool KwSidesCoincide(KwGeometry geometry, int patch, int side, const KwSide *interface);

/* Refuse interfaces whose sides do not coincide point by point, and widen the geometry's tolerance to the gaps left. */
PetscErrorCode KwGeometryCheckInterfaces(KwGeometry geometry, const KwDraft *draft);

/* In a mesh, refuse bodies that touch without sharing nodes, unless physical groups make that a slit. */
PetscErrorCode KwGeometryCheckBodies(KwGeometry geometry, const KwDraft *draft);

/* Raise a refusal of one patch of a mesh, or of two, again: with their elements, and with what would mend them. */
PetscErrorCode KwDraftBlameElements(const KwDraft *draft, PetscErrorCode status, int patch, int other);

/* Give the patches their sides and subdomains, numbered and named. */
PetscErrorCode KwGeometrySetNumbers(KwGeometry geometry, const KwDraft *draft);

/* Join the pairs of sides, such as "1,2;top,bottom", of a geometry that was built from this draft. */
PetscErrorCode KwGeometryJoinPeriodic(KwGeometry geometry, KwDraft *draft, const char pairs[]);

#endif
