/* The outer sides as facets, painted from the back to the front. The figure holds the first view, so that it needs no
   script; and each part's place in space, from which domain.js makes the others in the same way. */
#include "io/report/domain.h"

#include "base/memory.h"
#include "geometry/patch.h"
#include "geometry/side.h"
#include "io/report/assets.h"

enum { HEIGHT = 560, RADIUS = 270, MOST_FACETS = 8000 };

static const double first_turn = 0.55, first_tilt = 0.5;

typedef struct {
  double at[KW_MAX_DIM];
} Point;

typedef struct {
  Point corners[4]; /* in the figure's units from the middle, anticlockwise from outside */
  double depth;
  PetscInt number;
  unsigned edges; /* bit i: the edge from corner i is one of the patch */
} Facet;

/* To the right, down, and towards the viewer. */
static Point View(Point point)
{
  const double x = point.at[0], y = point.at[1], z = point.at[2], away = y * cos(first_turn) - x * sin(first_turn);

  return (Point){{x * cos(first_turn) + y * sin(first_turn), -z * cos(first_tilt) - away * sin(first_tilt),
                  z * sin(first_tilt) - away * cos(first_tilt)}};
}

static Point Scale(KwGeometry geometry, const PetscReal x[KW_MAX_DIM])
{
  const KwBounds *box = geometry->tree;
  Point point;

  for (int d = 0; d < KW_MAX_DIM; d++)
    point.at[d] = RADIUS * (2 * x[d] - box->lower[d] - box->upper[d]) / fmax(KwDistance(box->lower, box->upper), 1e-30);
  return point;
}

/* Facet (i, j) of n by n. */
static Facet MakeFacet(KwGeometry geometry, const KwPatch *patch, int side, int i, int j, int n)
{
  PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM], jacobian[KW_MAX_DIM][KW_MAX_DIM];
  Facet facet = {.number = patch->sides[side].number};
  KwSample frame;

  KwSideParameters(KW_MAX_DIM, side, (i + 0.5) / n, (j + 0.5) / n, u);
  KwPatchEvaluate(patch, KW_MAX_DIM, u, x, jacobian);
  memcpy(frame.tangent, jacobian, sizeof jacobian);
  const bool mirrored = (KwSampleDeterminant(&frame) < 0) ^ (side % 2 == 0) ^ (side / 2 == 1);
  for (int c = 0; c < 4; c++) {
    static const int steps[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    const int a = i + steps[c][mirrored], b = j + steps[c][!mirrored];
    const int fixed = steps[c][mirrored] == steps[c + 1][mirrored] ? a : b;
    KwSideParameters(KW_MAX_DIM, side, (PetscReal)a / n, (PetscReal)b / n, u);
    KwPatchEvaluate(patch, KW_MAX_DIM, u, x, NULL);
    facet.corners[c] = Scale(geometry, x);
    facet.depth += View(facet.corners[c]).at[2];
    facet.edges |= (unsigned)(fixed % n == 0) << c;
  }
  return facet;
}

static bool IsOuter(const KwSide *side)
{
  return side->kind == KW_SIDE_BOUNDARY || KwSideIsPeriodic(side);
}

static PetscErrorCode ListFacets(KwGeometry geometry, size_t *count, Facet **facets)
{
  const KwPatch *end = geometry->patches + geometry->patch_count;
  size_t sides = 0;

  for (const KwPatch *patch = geometry->patches; patch < end; patch++)
    for (int s = 0; s < 2 * KW_MAX_DIM; s++) sides += IsOuter(&patch->sides[s]);
  const int most = (int)PetscClipInterval(sqrt(MOST_FACETS / (sides + 1.0)), 1, geometry->is_mesh ? 2 : 32);
  PetscCall(KwMalloc(sides * most * most, facets));
  *count = 0;
  for (const KwPatch *patch = geometry->patches; patch < end; patch++)
    for (int s = 0; s < 2 * KW_MAX_DIM; s++) {
      const int n = patch->affine && KwPatchSpanCount(patch) == 1 ? PetscMin(most, 8) : most;
      for (int k = 0; IsOuter(&patch->sides[s]) && k < n * n; k++)
        (*facets)[(*count)++] = MakeFacet(geometry, patch, s, k % n, k / n, n);
    }
  return 0;
}

static int CompareDepths(const void *a, const void *b)
{
  const double first = ((const Facet *)a)->depth, second = ((const Facet *)b)->depth;
  return (first > second) - (first < second);
}

static void DrawFacet(FILE *stream, const Facet *facet)
{
  const int hue = KwRegionHue(facet->number), saturation = facet->number ? 55 : 0;
  const PetscReal origin[KW_MAX_DIM] = {0};
  double a[KW_MAX_DIM], b[KW_MAX_DIM], normal[KW_MAX_DIM];
  Point seen[4];

  for (int c = 0; c < 4; c++) seen[c] = View(facet->corners[c]);
  for (int i = 0; i < KW_MAX_DIM; i++) a[i] = seen[2].at[i] - seen[0].at[i], b[i] = seen[3].at[i] - seen[1].at[i];
  for (int i = 0; i < KW_MAX_DIM; i++) normal[i] = b[(i + 1) % 3] * a[(i + 2) % 3] - b[(i + 2) % 3] * a[(i + 1) % 3];
  KwPut(stream, "<g data-c=\"%d,%d%%\" data-e=\"%u\" data-p=\"", hue, saturation, facet->edges);
  for (int i = 0; i < 4 * KW_MAX_DIM; i++) KwPut(stream, "%s%.2f", i ? " " : "", facet->corners[i / 3].at[i % 3]);
  if (!(normal[2] > 0)) {
    KwPut(stream, "\"><polygon/><path/></g>\n");
    return;
  }
  KwPut(stream, "\" color=\"hsl(%d,%d%%,%.0f%%)\"><polygon points=\"", hue, saturation,
        62 + 24 * (0.8 * normal[2] - 0.3 * normal[0] - 0.5 * normal[1]) / KwDistance(normal, origin));
  for (int c = 0; c < 4; c++) KwPut(stream, "%.1f,%.1f ", seen[c].at[0], seen[c].at[1]);
  KwPut(stream, "\"/><path d=\"");
  for (int c = 0; c < 4; c++)
    if (facet->edges >> c & 1)
      KwPut(stream, "M%.1f,%.1fL%.1f,%.1f", seen[c].at[0], seen[c].at[1], seen[(c + 1) % 4].at[0],
            seen[(c + 1) % 4].at[1]);
  KwPut(stream, "\"/></g>\n");
}

/* A mark fades while its normal points away; with the script, also while it is covered. */
static void BeginMark(FILE *stream, Point at, const PetscReal normal[KW_MAX_DIM])
{
  KwPut(stream, "<g data-at=\"%.1f %.1f %.1f %.3g %.3g %.3g\" transform=\"translate(%.1f %.1f)\" opacity=\"%g\">",
        at.at[0], at.at[1], at.at[2], normal[0], normal[1], normal[2], View(at).at[0], View(at).at[1],
        View((Point){{normal[0], normal[1], normal[2]}}).at[2] < 0 ? 0.3 : 1);
}

static void DrawAxes(FILE *stream)
{
  const PetscReal none[KW_MAX_DIM] = {0};

  KwPut(stream,
        "<g transform=\"translate(52 %d)\" font-size=\"14\" text-anchor=\"middle\"><path id=\"axes\" "
        "stroke=\"#5b6573\" d=\"",
        HEIGHT - 52);
  for (int d = 0; d < KW_MAX_DIM; d++) {
    const Point tip = View((Point){{30 * (d == 0), 30 * (d == 1), 30 * (d == 2)}});
    KwPut(stream, "M0 0L%.1f,%.1f", tip.at[0], tip.at[1]);
  }
  KwPut(stream, "\"/>");
  for (int d = 0; d < KW_MAX_DIM; d++) {
    BeginMark(stream, (Point){{40 * (d == 0), 40 * (d == 1), 40 * (d == 2)}}, none);
    KwPut(stream, "<text y=\"4\">%c</text></g>", "xyz"[d]);
  }
  KwPut(stream, "</g>\n");
}

PetscErrorCode KwSolidDraw(FILE *stream, KwGeometry geometry, PetscInt label_count, const KwSideLabel labels[])
{
  const PetscReal none[KW_MAX_DIM] = {0};
  Facet *facets;
  size_t count = 0;

  PetscCall(ListFacets(geometry, &count, &facets));
  qsort(facets, count, sizeof *facets, CompareDepths);
  KwSvgBegin(stream, "domain", "The domain", HEIGHT);
  KwPut(stream,
        "<style>#facets polygon{fill:currentColor;stroke:currentColor;stroke-width:.5}"
        "#facets path{stroke:#2a3442;stroke-width:%g}</style>\n"
        "<g transform=\"translate(%d %d)\"><g id=\"facets\" stroke-linejoin=\"round\" data-view=\"%g %g\">\n",
        geometry->is_mesh ? 0.5 : 1.2, KW_FIGURE_WIDTH / 2, HEIGHT / 2, first_turn, first_tilt);
  for (size_t i = 0; i < count; i++) DrawFacet(stream, &facets[i]);
  KwPut(stream, "</g>\n");
  for (PetscInt i = 0; i < label_count; i++) {
    BeginMark(stream, Scale(geometry, labels[i].at), labels[i].normal);
    KwMarkSide(stream, &labels[i]);
  }
  for (int i = 0; i < geometry->fault_count; i++) {
    BeginMark(stream, Scale(geometry, geometry->faults[i]), none);
    KwMarkFault(stream);
  }
  KwPut(stream, "</g>\n");
  DrawAxes(stream);
  KwPut(stream, "</svg>\n<script>\n%s%s</script>\n", kw_turning_js, kw_domain_js);
  return PetscFree(facets);
}
