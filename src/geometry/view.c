/* The tables from which users choose boundary conditions and data by subdomain. */
#include "geometry/names.h"
#include "geometry/patch.h"
#include "geometry/side.h"
#include <petscviewer.h>

/* One side of one patch. */
typedef struct {
  int number, patch, side;
} Piece;

static const KwBounds nowhere = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

/* A box around samples of a side: closer than the one around its control points. */
static KwBounds SideBounds(const KwPatch *patch, PetscInt dim, int side)
{
  PetscInt per_span[KW_MAX_DIM];
  KwBounds bounds = nowhere, point;
  PetscReal u[KW_MAX_DIM];

  for (int d = 0; d < KW_MAX_DIM; d++) per_span[d] = patch->degree[d] > 1 ? 4 * patch->degree[d] : 1;
  for (int64_t n = 0; KwSideGridPoint(patch, dim, side, per_span, n, u); n++) {
    KwPatchEvaluate(patch, dim, u, point.lower, NULL);
    memcpy(point.upper, point.lower, sizeof point.upper);
    KwBoundsInclude(&bounds, &point);
  }
  return bounds;
}

/* "x = 1, y in [0, 2]" */
static PetscErrorCode ViewBounds(KwGeometry geometry, const KwBounds *bounds, PetscViewer viewer)
{
  for (PetscInt d = 0; d < geometry->dim; d++) {
    const PetscReal noise = 1e-10 * (geometry->upper[d] - geometry->lower[d]);
    const PetscReal lower = fabs(bounds->lower[d]) > noise ? bounds->lower[d] : 0;
    const PetscReal upper = fabs(bounds->upper[d]) > noise ? bounds->upper[d] : 0;
    char text[64]; /* PETSc's own %g would write 1 as "1." */

    if (upper - lower <= noise) (void)snprintf(text, sizeof text, "= %g", lower);
    else (void)snprintf(text, sizeof text, "in [%g, %g]", lower, upper);
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s%c %s", d ? ", " : "", "xyz"[d], text));
  }
  return 0;
}

static PetscErrorCode EndWithNames(KwGeometry geometry, KwRegionKind kind, PetscInt number, PetscViewer viewer)
{
  const KwNames names = KwGeometryNamesOf(geometry, kind, number);
  return PetscViewerASCIIPrintf(viewer, "%s%s\n", *names.text ? "; named " : "", names.text);
}

static void JoinCounts(PetscInt dim, const PetscInt counts[], char text[], size_t size)
{
  for (int d = 0, length = 0; d < dim; d++)
    length += snprintf(text + length, size - length, "%s%d", d ? "x" : "", (int)counts[d]);
}

static PetscErrorCode ViewPatches(KwGeometry geometry, PetscViewer viewer)
{
  PetscCall(PetscViewerASCIIPrintf(viewer, "patch  subdomain  degree    spans      where\n"));
  for (int p = 0; p < geometry->patch_count; p++) {
    const KwPatch *patch = &geometry->patches[p];
    char degrees[48], spans[48];
    KwBounds bounds = nowhere;

    for (int s = 0; s < 2 * geometry->dim; s++) {
      const KwBounds side = SideBounds(patch, geometry->dim, s);
      KwBoundsInclude(&bounds, &side);
    }
    JoinCounts(geometry->dim, patch->degree, degrees, sizeof degrees);
    JoinCounts(geometry->dim, patch->spans, spans, sizeof spans);
    PetscCall(PetscViewerASCIIPrintf(viewer, "%5d  %9d  %-8s  %-9s  ", p + 1, (int)patch->subdomain, degrees, spans));
    PetscCall(ViewBounds(geometry, &bounds, viewer));
    for (int s = 0; s < 2 * geometry->dim; s += 2)
      if (patch->sides[s].kind == KW_SIDE_INTERFACE && patch->sides[s].patch == p)
        PetscCall(PetscViewerASCIIPrintf(viewer, "; closed in %c", "uvw"[s / 2]));
    PetscCall(EndWithNames(geometry, KW_SUBDOMAINS, patch->subdomain, viewer));
  }
  return 0;
}

/* What the box alone does not tell: a point on a curved side, and whether it is a side of a slit. */
static PetscErrorCode ViewRemarks(KwGeometry geometry, Piece piece, const KwBounds *bounds, PetscViewer viewer)
{
  const KwPatch *patch = &geometry->patches[piece.patch];
  const PetscReal tolerance = KwSideTolerance(patch, geometry->dim);
  PetscReal middle[KW_MAX_DIM], opposite[KW_MAX_DIM];
  bool is_level = false;
  int neighbour;

  if (patch->sides[piece.side].kind == KW_SIDE_COLLAPSED)
    return PetscViewerASCIIPrintf(viewer, "; collapsed, takes no condition");
  if (KwSideIsPeriodic(&patch->sides[piece.side])) return PetscViewerASCIIPrintf(viewer, "; periodic");
  KwSideMiddle(patch, geometry->dim, piece.side, middle);
  for (PetscInt d = 0; d < geometry->dim; d++) is_level |= bounds->upper[d] - bounds->lower[d] <= tolerance;
  if (!is_level)
    PetscCall(PetscViewerASCIIPrintf(viewer, "; through %s",
                                     KwFormatPoint(geometry->dim, middle, KwPatchDiameter(patch)).text));

  PetscCall(KwSideFindNeighbour(geometry, piece.patch, piece.side, &neighbour));
  KwSideMiddle(patch, geometry->dim, piece.side ^ 1, opposite);
  if (KwDistance(middle, opposite) <= tolerance) neighbour = piece.patch;
  if (neighbour >= 0) PetscCall(PetscViewerASCIIPrintf(viewer, "; meets patch %d, not joined", neighbour + 1));
  return 0;
}

static int ComparePieces(const void *a, const void *b)
{
  const Piece *first = a, *second = b;
  if (first->number != second->number) return first->number - second->number;
  return 2 * KW_MAX_DIM * (first->patch - second->patch) + first->side - second->side;
}

static PetscErrorCode ViewSides(KwGeometry geometry, Piece pieces[], PetscViewer viewer)
{
  size_t count = 0;

  for (int p = 0; p < geometry->patch_count; p++)
    for (int s = 0; s < 2 * geometry->dim; s++)
      if (geometry->patches[p].sides[s].number)
        pieces[count++] = (Piece){(int)geometry->patches[p].sides[s].number, p, s};
  qsort(pieces, count, sizeof *pieces, ComparePieces);

  PetscCall(PetscViewerASCIIPrintf(viewer, " side  patch  at   where\n"));
  for (size_t i = 0; i < count; i++) {
    const Piece piece = pieces[i];
    const KwBounds bounds = SideBounds(&geometry->patches[piece.patch], geometry->dim, piece.side);
    PetscCall(PetscViewerASCIIPrintf(viewer, "%5d  %5d  %c=%d  ", piece.number, piece.patch + 1, "uvw"[piece.side / 2],
                                     piece.side % 2));
    PetscCall(ViewBounds(geometry, &bounds, viewer));
    PetscCall(ViewRemarks(geometry, piece, &bounds, viewer));
    PetscCall(EndWithNames(geometry, KW_SIDES, piece.number, viewer));
  }
  return 0;
}

PetscErrorCode KwGeometryView(KwGeometry geometry, PetscViewer viewer)
{
  int joined_sides = 0;
  Piece *pieces;

  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(geometry->comm, &viewer));
  for (PetscInt p = 0; p < geometry->patch_count; p++)
    for (int s = 0; s < 2 * geometry->dim; s++) joined_sides += geometry->patches[p].sides[s].kind == KW_SIDE_INTERFACE;
  PetscCall(PetscViewerASCIIPrintf(viewer, "Geometry in %dD: %d patch%s, %d interface%s\n", (int)geometry->dim,
                                   (int)geometry->patch_count, geometry->patch_count == 1 ? "" : "es", joined_sides / 2,
                                   joined_sides == 2 ? "" : "s"));
  PetscCall(ViewPatches(geometry, viewer));
  PetscCall(PetscMalloc1(2 * geometry->dim * geometry->patch_count, &pieces));
  const PetscErrorCode status = ViewSides(geometry, pieces, viewer);
  PetscCall(PetscFree(pieces));
  return status;
}
