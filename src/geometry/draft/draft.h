/* A geometry as its file states it, whatever the format, and the steps that turn it into a checked one.
   Patches and sides count from 0 here, and from 1 in messages. */
#ifndef KW_GEOMETRY_DRAFT_DRAFT_H
#define KW_GEOMETRY_DRAFT_DRAFT_H

#include "geometry/geometry.h"

enum {
  KW_MAX_PATCHES = 10000,
  KW_MAX_LABEL = 100000, /* the highest number of a side or a subdomain */
  KW_MAX_CONTROL_POINTS = 4000000,
  KW_MAX_NET_VALUES = 1 << 25 /* in the Bézier nets of all patches */
};

typedef struct {
  int degree[KW_MAX_DIM], count[KW_MAX_DIM]; /* count: of control points */
  PetscReal *knots[KW_MAX_DIM];
  int coordinates;             /* as stored: may exceed the dimension */
  PetscReal *points, *weights; /* points: [coordinate][k][j][i], times the weights */
  int subdomain;               /* 0 if not stated */
  KwSide sides[2 * KW_MAX_DIM];
  /* Where the file says so. A side that it does not mention has line 0. */
  int line, knot_line[KW_MAX_DIM], point_line, weight_line, side_line[2 * KW_MAX_DIM];
} KwNurbs;

typedef struct {
  int dim, patch_count;
  KwNurbs *patches;
  bool declares_interfaces; /* if not, they are to be found */
} KwDraft;

PetscErrorCode KwDraftClear(KwDraft *draft);

/* The number of control points; 64 bits hold it for any counts that a reader lets through. */
int64_t KwNurbsSize(const KwNurbs *nurbs, int dim);

/* Record an interface on both its sides. */
PetscErrorCode KwDraftAddInterface(KwDraft *draft, int line, int patch, int side, KwSide other);

/* Record an outer side; its number may be 0 for none. */
PetscErrorCode KwDraftAddBoundary(KwDraft *draft, int line, int patch, int side, int number);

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

/* Add to the draft an interface for each two sides that coincide. Patches that touch otherwise are refused. */
PetscErrorCode KwDraftFindInterfaces(KwDraft *draft, KwGeometry geometry);

/* Refuse interfaces whose sides do not coincide point by point, and widen the geometry's tolerance to the gaps left. */
PetscErrorCode KwGeometryCheckInterfaces(KwGeometry geometry, const KwDraft *draft);

#endif
