#include "io/report/domain.h"

#include "geometry/patch.h"
#include "geometry/side.h"

enum { LEFT = 76, RIGHT = KW_FIGURE_WIDTH - 16, TOP = 12, BELOW = 62, MOST_POINTS = 100000 };

typedef struct {
  FILE *stream;
  KwGeometry geometry;
  KwScale scales[2];
  KwUnits units[2];
} Plane;

static void Place(const Plane *plane, const PetscReal x[KW_MAX_DIM], double at[2])
{
  for (int d = 0; d < 2; d++)
    at[d] = KwScalePosition(&plane->scales[d], (x[d] - plane->units[d].shift) / plane->units[d].unit);
}

/* Both axes have one scale. Returns the figure's height. */
static double SetScales(Plane *plane)
{
  const KwBounds *box = plane->geometry->tree;
  const double width = box->upper[0] - box->lower[0], height = box->upper[1] - box->lower[1];
  const double pixel = 1.24 * fmax(fmax(width, height), 1e-30) / (RIGHT - LEFT);
  const double sizes[] = {RIGHT - LEFT, round(fmin(height / pixel + 100, RIGHT - LEFT))};

  for (int d = 0; d < 2; d++) {
    const double middle = (box->lower[d] + box->upper[d]) / 2, half = fmax(pixel * sizes[d] / 2, 1e-12 * fabs(middle));
    plane->scales[d] =
        (KwScale){middle - half, middle + half, d ? TOP + sizes[d] : LEFT, d ? TOP : RIGHT, .title = {{"xy"[d]}}};
    plane->units[d] = KwScaleSimplify(&plane->scales[d]);
  }
  return TOP + sizes[1] + BELOW;
}

/* The points of a side, for a list of them. In 1D, a patch is drawn as a bar. */
static void PrintSide(const Plane *plane, const KwPatch *patch, int side, bool backwards)
{
  const int along = !(side / 2), dim = (int)plane->geometry->dim;
  const PetscInt most = PetscMax(MOST_POINTS / (4 * plane->geometry->patch_count), 1);
  const PetscInt parts = patch->degree[along] > 1 ? PetscMax(PetscMin(16, most / patch->spans[along]), 1) : 1;
  const PetscInt last = parts * patch->spans[along];

  for (PetscInt i = 0; i <= last; i++) {
    PetscReal u[KW_MAX_DIM], x[KW_MAX_DIM];
    double at[2];
    (void)KwSideGridPoint(patch, 2, side, (PetscInt[]){parts, parts, parts}, backwards ? last - i : i, u);
    KwPatchEvaluate(patch, dim, u, x, NULL);
    Place(plane, x, at);
    KwPut(plane->stream, "%.1f,%.1f ", at[0], at[1] + (dim == 1 ? 20 * u[1] - 10 : 0));
  }
}

static void DrawPatch(const Plane *plane, const KwPatch *patch)
{
  static const int round_trip[] = {2, 1, 3, 0};

  KwPut(plane->stream, "<polygon fill=\"hsl(%d,%d%%,91%%)\" points=\"", KwRegionHue(patch->subdomain),
        patch->subdomain ? 45 : 0);
  for (int i = 0; i < 4; i++) PrintSide(plane, patch, round_trip[i], i >= 2);
  KwPut(plane->stream, "\"/>\n");
}

static void DrawOuterSides(const Plane *plane, const KwPatch *patch)
{
  for (int s = 0; s < 2 * plane->geometry->dim; s++) {
    if (!patch->sides[s].number) continue;
    KwPut(plane->stream, "<polyline stroke=\"hsl(%d,70%%,38%%)\" points=\"", KwRegionHue(patch->sides[s].number));
    PrintSide(plane, patch, s, false);
    KwPut(plane->stream, "\"/>\n");
  }
}

static void NumberPatches(const Plane *plane)
{
  KwGeometry geometry = plane->geometry;

  for (PetscInt p = 0; !geometry->is_mesh && geometry->patch_count <= 100 && p < geometry->patch_count; p++) {
    PetscReal x[KW_MAX_DIM];
    double at[2];
    KwPatchEvaluate(&geometry->patches[p], geometry->dim, (PetscReal[]){0.5, 0.5, 0.5}, x, NULL);
    Place(plane, x, at);
    KwPut(plane->stream,
          "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\" font-size=\"11\" font-style=\"italic\" "
          "fill=\"#5b6573\">%s%d</text>\n",
          at[0], at[1] + 4, geometry->patch_count <= 16 ? "patch " : "", (int)geometry->patches[p].origin + 1);
  }
}

void KwPlaneDraw(FILE *stream, KwGeometry geometry, PetscInt label_count, const KwSideLabel labels[])
{
  Plane plane = {.stream = stream, .geometry = geometry};
  double at[2];

  KwSvgBegin(stream, "domain", "The domain", SetScales(&plane));
  KwPut(stream, "<g stroke=\"#7d8794\" stroke-width=\"%.2f\" stroke-linejoin=\"round\">\n",
        fmin(0.8, 12 / sqrt(geometry->patch_count)));
  for (PetscInt p = 0; p < geometry->patch_count; p++) DrawPatch(&plane, &geometry->patches[p]);
  KwPut(stream, "</g>\n<g fill=\"none\" stroke-width=\"3\" stroke-linecap=\"round\">\n");
  for (PetscInt p = 0; p < geometry->patch_count; p++) DrawOuterSides(&plane, &geometry->patches[p]);
  KwPut(stream, "</g>\n");
  NumberPatches(&plane);
  if (geometry->dim == 1) plane.scales[1] = (KwScale){0.4, 0.6, plane.scales[1].start, TOP, .whole = true};
  KwSvgAxes(stream, &plane.scales[0], &plane.scales[1], false);
  (void)SetScales(&plane);
  for (PetscInt i = 0; i < label_count; i++) {
    Place(&plane, labels[i].at, at);
    KwPut(stream, "<g transform=\"translate(%.1f %.1f)\">", at[0], at[1]);
    KwMarkSide(stream, &labels[i]);
  }
  for (int i = 0; i < geometry->fault_count; i++) {
    Place(&plane, geometry->faults[i], at);
    KwPut(stream, "<g transform=\"translate(%.1f %.1f)\">", at[0], at[1]);
    KwMarkFault(stream);
  }
  KwPut(stream, "</svg>\n");
}
