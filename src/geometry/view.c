/* The tables from which users choose boundary conditions and data by subdomain. */
#include "geometry/extent.h"
#include "geometry/names.h"
#include "geometry/patch.h"
#include "geometry/side.h"
#include <petscviewer.h>

/* One side of one patch. */
typedef struct {
  int number, patch, side;
} Piece;

static PetscErrorCode ViewBounds(KwGeometry geometry, const KwBounds *bounds, PetscViewer viewer)
{
  return PetscViewerASCIIPrintf(viewer, "%s", KwFormatBounds(geometry, bounds).text);
}

static PetscErrorCode ViewPoint(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], PetscViewer viewer)
{
  KwWhere where;

  PetscCall(KwFormatProbe(geometry, x, &where));
  return PetscViewerASCIIPrintf(viewer, "; through %s", where.text);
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
    const KwBounds bounds = KwSampleBounds(patch, geometry->dim, KW_WHOLE_PATCH);

    JoinCounts(geometry->dim, patch->degree, degrees, sizeof degrees);
    JoinCounts(geometry->dim, patch->spans, spans, sizeof spans);
    PetscCall(PetscViewerASCIIPrintf(viewer, "%5d  %9d  %-8s  %-9s  ", p + 1, (int)patch->subdomain, degrees, spans));
    PetscCall(ViewBounds(geometry, &bounds, viewer));
    for (int s = 0; s < 2 * geometry->dim; s += 2)
      if (patch->sides[s].kind == KW_SIDE_INTERFACE && patch->sides[s].patch == p)
        PetscCall(PetscViewerASCIIPrintf(viewer, "; closed in %c", "uvw"[s / 2]));
    if (patch->origin != p) PetscCall(PetscViewerASCIIPrintf(viewer, "; split off patch %d", (int)patch->origin + 1));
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
  if (!is_level) PetscCall(ViewPoint(geometry, middle, viewer));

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
    const KwBounds bounds = KwSampleBounds(&geometry->patches[piece.patch], geometry->dim, piece.side);
    PetscCall(PetscViewerASCIIPrintf(viewer, "%5d  %5d  %c=%d  ", piece.number, piece.patch + 1, "uvw"[piece.side / 2],
                                     piece.side % 2));
    PetscCall(ViewBounds(geometry, &bounds, viewer));
    PetscCall(ViewRemarks(geometry, piece, &bounds, viewer));
    PetscCall(EndWithNames(geometry, KW_SIDES, piece.number, viewer));
  }
  return 0;
}

/* A mesh has too many patches to list. */
static PetscErrorCode ViewExtents(KwGeometry geometry, KwRegionKind kind, PetscViewer viewer)
{
  KwExtent *extents;

  PetscCall(KwGeometryListExtents(geometry, kind, &extents));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%9s  patches  where\n", KwRegionWord(kind)));
  for (int number = 1; number <= (kind == KW_SIDES ? geometry->side_count : geometry->subdomain_count); number++) {
    if (!extents[number].count) continue;
    PetscCall(PetscViewerASCIIPrintf(viewer, "%9d  %7d  ", number, (int)extents[number].count));
    PetscCall(ViewBounds(geometry, &extents[number].bounds, viewer));
    PetscCall(ViewPoint(geometry, extents[number].point, viewer));
    PetscCall(EndWithNames(geometry, kind, number, viewer));
  }
  return PetscFree(extents);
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
  if (geometry->is_mesh) {
    PetscCall(ViewExtents(geometry, KW_SUBDOMAINS, viewer));
    return ViewExtents(geometry, KW_SIDES, viewer);
  }
  PetscCall(ViewPatches(geometry, viewer));
  PetscCall(PetscMalloc1(2 * geometry->dim * geometry->patch_count, &pieces));
  const PetscErrorCode status = ViewSides(geometry, pieces, viewer);
  PetscCall(PetscFree(pieces));
  return status;
}
