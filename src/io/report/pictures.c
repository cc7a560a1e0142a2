/* The figures of the layers: canvases with their axes, colours, lines and marks. */
#include "io/report/scene.h"

#include "io/report/bands.h"
#include "io/report/marks.h"

enum { LEFT = 76, TOP = 34, WIDTH = 470, BAR = LEFT + WIDTH + 14, BELOW = 60, GRAPH_HEIGHT = 300 };
enum { EDGE_BYTES = 2000000, MOST_CONTOUR_SEGMENTS = 40000 }; /* in all windows; in one figure */
enum { MOST_SIDE_MARKS = 30 };

static const double pixel = (double)WIDTH / KW_PIXELS, mesh_turn = 0.5;

typedef struct {
  FILE *stream;
  const KwScene *scene;
  double height;
  int frame;
  KwWindow window;
  KwCanvas canvas;
  bool hairline; /* the whole domain is a mere line, and this window does not yet widen it enough */
  KwLines contours;
  char *edges; /* as the data of a path */
  uint8_t *image;
} Picture;

static KwScale Coordinate(const Picture *picture, int k)
{
  const double low = picture->window.corner[k];
  KwScale scale = {low, low + picture->window.size[k], k ? TOP + picture->height : LEFT, k ? TOP : LEFT + WIDTH,
                   .title = {{"xyz"[picture->scene->axes[k]]}}};

  (void)KwScaleSimplify(&scale);
  return scale;
}

static KwMarkup Factor(double factor)
{
  const double unit = pow(10, floor(log10(factor)) - 1);

  return KwSvgNumber(unit * round(factor / unit), unit);
}

/* The plane, the zoom, and how much the picture is out of shape. */
static void PrintHeading(const Picture *picture)
{
  const KwScene *scene = picture->scene;
  const double *size = picture->window.size;
  const double stretch = scene->dim == 1 ? 1 : size[0] / KW_PIXELS / (size[1] / scene->rows);
  const double zoom = pow(fmax(scene->zoom[0], scene->zoom[1]), picture->frame);
  FILE *stream = picture->stream;

  KwPut(stream, "<text x=\"%d\" y=\"%d\" fill=\"#5b6573\" font-size=\"15\">", LEFT, TOP - 12);
  if (scene->dim == 3) KwPut(stream, "<tspan>slice %c = %.4g</tspan>", 'x' + (int)scene->axes[2], scene->focus[2]);
  if (picture->frame)
    KwPut(stream, "<tspan dx=\"%d\">zoom &#215;%s</tspan>", scene->dim == 3 ? 14 : 0, Factor(zoom).text);
  if (fabs(log(stretch)) > 0.05)
    KwPut(stream, "<tspan dx=\"%d\">%c stretched &#215;%s</tspan>", scene->dim == 3 || picture->frame ? 14 : 0,
          'x' + (int)scene->axes[stretch > 1], Factor(fmax(stretch, 1 / stretch)).text);
  KwPut(stream, "</text>\n");
}

/* Begin a path in the canvas's subpixels. */
static void BeginLines(FILE *stream, const char colour[], double width)
{
  const double scale = pixel / KW_SUBPIXELS;

  KwPut(stream,
        "<path transform=\"translate(%d %d) scale(%g)\" fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" "
        "stroke-linecap=\"round\" stroke-linejoin=\"round\" d=\"",
        LEFT, TOP, scale, colour, width / scale);
}

static PetscErrorCode DrawLines(FILE *stream, KwLines *lines, const char colour[], double width, double turn)
{
  BeginLines(stream, colour, width);
  PetscCall(KwLinesPrint(stream, lines, turn));
  KwPut(stream, "\"/>\n");
  return 0;
}

/* Where the lines would crowd each other, the colours show more without them. */
static PetscErrorCode DrawContours(Picture *picture, KwLayer layer, const KwBands *bands)
{
  double values[KW_MAX_LEVELS];
  int count = 0;

  for (int b = bands->first_contour; b < bands->count; b += 2) values[count++] = bands->bounds[b];
  picture->contours.count = 0;
  PetscCall(KwCanvasTrace(&picture->canvas, layer, count, values, &picture->contours));
  if (picture->contours.count > MOST_CONTOUR_SEGMENTS) return 0;
  KwPut(picture->stream, "<g class=\"contours\" stroke-opacity=\"0.6\">");
  PetscCall(DrawLines(picture->stream, &picture->contours, "#fff", 0.7, INFINITY));
  KwPut(picture->stream, "</g>\n");
  return 0;
}

static void BeginMark(const Picture *picture, double x, double y)
{
  KwPut(picture->stream, "<g class=\"mark\" transform=\"translate(%.1f %.1f)\">", x, y);
}

/* The number of a side, on the point of its line that is nearest to their mean. */
static void NumberSide(const Picture *picture, KwLines side)
{
  double mean[2] = {0}, total = 0, nearest[2] = {0}, least = INFINITY;

  for (const KwSegment *s = side.segments; s < side.segments + side.count; s++) {
    const double length = hypot(s->to[0] - s->from[0], s->to[1] - s->from[1]);
    for (int k = 0; k < 2; k++) mean[k] += length * (s->from[k] + s->to[k]) / 2;
    total += length;
  }
  for (const KwSegment *s = side.segments; s < side.segments + side.count; s++) {
    const double x = (s->from[0] + s->to[0]) / 2.0, y = (s->from[1] + s->to[1]) / 2.0;
    const double distance = hypot(x - mean[0] / total, y - mean[1] / total);
    if (distance < least) least = distance, nearest[0] = x, nearest[1] = y;
  }
  BeginMark(picture, LEFT + pixel * nearest[0] / KW_SUBPIXELS,
            TOP + picture->height * nearest[1] / (KW_SUBPIXELS * picture->canvas.rows));
  KwMarkSideNumber(picture->stream, side.segments->side);
}

/* The segments of the sorted outline that share the side of the one at `start`. */
static KwLines SideAt(const KwLines *outline, PetscInt start)
{
  KwLines side = {.segments = outline->segments + start};

  while (start + side.count < outline->count && side.segments[side.count].side == side.segments->side) side.count++;
  return side;
}

static PetscErrorCode DrawOutline(const Picture *picture, bool coloured)
{
  const KwLines *outline = &picture->canvas.outline;

  for (PetscInt start = 0; start < outline->count;) {
    KwLines side = SideAt(outline, start);
    const bool own_colour = coloured && side.segments->side;
    PetscCall(DrawLines(picture->stream, &side, own_colour ? KwSideColour(side.segments->side).text : "#2a3442",
                        own_colour ? 1.8 : 1.1, mesh_turn));
    start += side.count;
  }
  return 0;
}

static void MarkSides(const Picture *picture)
{
  const KwLines *outline = &picture->canvas.outline;

  for (PetscInt start = 0, marks = 0; start < outline->count && marks < MOST_SIDE_MARKS; marks++) {
    const KwLines side = SideAt(outline, start);
    if (side.segments->side) NumberSide(picture, side);
    start += side.count;
  }
}

/* In 3D, those within a pixel of the plane. On a graph of the solution, `heights` puts them on the curve. */
static void MarkPoints(const Picture *picture, const KwProbes *probes, const KwScale *heights, KwUnits units)
{
  const KwScene *scene = picture->scene;

  for (PetscInt i = 0; i < probes->count; i += KwProbeStride(probes)) {
    PetscReal x[KW_MAX_DIM] = {0};
    memcpy(x, probes->points + i * probes->dim, (size_t)probes->dim * sizeof *x);
    const KwVertex at = KwScenePlace(scene, &picture->window, x[scene->axes[0]], x[scene->axes[1]]);
    if (isnan(probes->values[i]) || at.x < -0.5 || at.x > KW_PIXELS + 0.5 || at.y < -0.5 || at.y > scene->rows + 0.5 ||
        fabs(x[scene->axes[2]] - scene->focus[2]) > picture->window.size[0] / KW_PIXELS)
      continue;
    BeginMark(picture, LEFT + pixel * at.x,
              heights ? KwScalePosition(heights, (probes->values[i] - units.shift) / units.unit) : TOP + pixel * at.y);
    KwMarkProbe(picture->stream, probes, i, at.x > 0.75 * KW_PIXELS);
  }
}

static void MarkProbes(const Picture *picture, const KwScale *heights, KwUnits units)
{
  MarkPoints(picture, picture->scene->subject->profile, heights, units);
  MarkPoints(picture, picture->scene->subject->probes, heights, units);
}

static void OutlineNextWindow(const Picture *picture)
{
  const KwScene *scene = picture->scene;
  const KwWindow next = KwSceneWindow(scene, picture->frame + 1);
  const KwVertex corner = KwScenePlace(scene, &picture->window, next.corner[0], next.corner[1] + next.size[1]);

  KwPut(picture->stream, "<rect class=\"next\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"none\"/>\n",
        LEFT + pixel * corner.x, TOP + (scene->dim == 1 ? 0 : pixel * corner.y), WIDTH / scene->zoom[0],
        picture->height / scene->zoom[1]);
}

/* In 1D the mesh is a bar for each cell, as high as its level. */
static void DrawLevelBars(const Picture *picture, const KwBands *bands)
{
  const uint8_t *image = picture->image;
  const double bottom = TOP + picture->height, step = picture->height / bands->count;
  FILE *stream = picture->stream;

  for (int start = 0, end = 0; start < KW_PIXELS; start = end) {
    while (end < KW_PIXELS && image[end] == image[start]) end++;
    const double height = step * (image[start] - 0.5);
    if (image[start])
      KwPut(stream,
            "<rect x=\"%g\" y=\"%.1f\" width=\"%g\" height=\"%.1f\" fill=\"#%06x\" stroke=\"#2a3442\" "
            "stroke-width=\"0.6\"/>",
            LEFT + pixel * start, bottom - height, pixel * (end - start), height, bands->colours[image[start] - 1]);
  }
  KwPut(stream, "<path stroke=\"#2a3442\" stroke-width=\"0.6\" d=\"");
  for (PetscInt i = 0; i < picture->canvas.edges.count; i++) {
    const double x = (double)picture->canvas.edges.segments[i].from[0] / KW_SUBPIXELS;
    const int column = PetscClipInterval((int)x, 1, KW_PIXELS - 2);
    KwPut(stream, "M%.1f %gv%.1f", LEFT + pixel * x, bottom,
          -step * fmax(PetscMax(image[column - 1], image[column + 1]) - 0.5, 0));
  }
  KwPut(stream, "\"/>\n");
}

static void DrawCurve(const Picture *picture, const double values[], const KwScale *y, KwUnits units)
{
  KwPut(picture->stream, "<path fill=\"none\" stroke=\"#0072b2\" stroke-width=\"2.5\" stroke-linejoin=\"round\" d=\"");
  for (int i = 0; i < KW_PIXELS; i++)
    if (isfinite(values[i]))
      KwPut(picture->stream, "%c%.2f %.1f", i && isfinite(values[i - 1]) ? 'L' : 'M', LEFT + (i + 0.5) * pixel,
            KwScalePosition(y, fmax((values[i] - units.shift) / units.unit, y->low)));
  KwPut(picture->stream, "\"/>\n");
}

static void DrawGraph(const Picture *picture, KwLayer layer, const KwBands *bands)
{
  const KwScale x = Coordinate(picture, 0);
  KwScale y = bands->scale;
  const double margin = y.whole || y.logarithmic ? 0 : 0.04 * (y.high - y.low);

  y.low -= margin, y.high += margin;
  y.start = TOP + picture->height, y.end = TOP;
  if (layer == KW_LAYER_LEVEL) DrawLevelBars(picture, bands);
  else DrawCurve(picture, picture->canvas.layers[layer], &y, bands->units);
  KwSvgAxes(picture->stream, &x, &y, false);
  if (layer == KW_LAYER_LEVEL) MarkSides(picture);
  if (layer == KW_LAYER_U) MarkProbes(picture, &y, bands->units);
}

static PetscErrorCode DrawMap(Picture *picture, KwLayer layer, const KwBands *bands)
{
  const KwScale x = Coordinate(picture, 0), y = Coordinate(picture, 1);
  const KwImage image = {KW_PIXELS, picture->canvas.rows, picture->image, bands->count, bands->colours};
  FILE *stream = picture->stream;

  PetscCall(KwSvgImage(stream, LEFT, TOP, pixel, &image));
  if (layer == KW_LAYER_U || layer == KW_LAYER_GRADIENT) PetscCall(DrawContours(picture, layer, bands));
  if (layer == KW_LAYER_LEVEL) {
    BeginLines(stream, "#2a3442", 0.45);
    KwPut(stream, "%s\"/>\n", picture->edges);
  }
  if (!picture->hairline || layer == KW_LAYER_LEVEL) PetscCall(DrawOutline(picture, layer == KW_LAYER_LEVEL));
  KwBandsDraw(stream, bands, BAR, KW_FIGURE_WIDTH - 4, TOP, picture->height);
  KwSvgAxes(stream, &x, &y, false);
  if (layer == KW_LAYER_U || layer == KW_LAYER_LEVEL) MarkSides(picture);
  if (layer == KW_LAYER_U || layer == KW_LAYER_GRADIENT) MarkProbes(picture, NULL, bands->units);
  return 0;
}

static PetscErrorCode DrawFigure(Picture *picture, KwLayer layer)
{
  static const char *const names[KW_LAYERS] = {"solution", "gradient", "mesh", "error"};
  const KwScene *scene = picture->scene;
  const char *title = KwLayerTitle(scene->subject, layer);
  const size_t area = KwCanvasArea(&picture->canvas);
  const KwBands bands = KwBandsFit(layer, area, picture->canvas.layers[layer], scene->dim == 1 ? 1 : 40);

  KwBandsClassify(&bands, area, picture->canvas.layers[layer], picture->image);
  KwPut(picture->stream, "<figure><figcaption>%s</figcaption>\n", title);
  KwSvgBegin(picture->stream, names[layer], title, TOP + picture->height + BELOW);
  PrintHeading(picture);
  if (scene->dim == 1) DrawGraph(picture, layer, &bands);
  else PetscCall(DrawMap(picture, layer, &bands));
  if (picture->frame + 1 < scene->frames) OutlineNextWindow(picture);
  KwPut(picture->stream, "</svg>\n</figure>\n");
  return 0;
}

static PetscErrorCode PrintEdges(Picture *picture, size_t *size)
{
  free(picture->edges);
  picture->edges = NULL;
  FILE *stream = open_memstream(&picture->edges, size);
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for a picture");
  const PetscErrorCode status = KwLinesPrint(stream, &picture->canvas.edges, mesh_turn);
  return fclose(stream) ? PETSC_ERR_MEM : status;
}

/* Leave out the edges of ever larger cells until the rest fit the frame's share of the page. */
static PetscErrorCode Paint(Picture *picture, MPI_Comm comm)
{
  bool fits = false;

  for (int least = 4; !fits; least *= 2) {
    size_t size = 0;
    PetscCall(KwScenePaint(picture->scene, picture->window, least, &picture->canvas));
    PetscCall(KwAgree(comm, picture->stream ? PrintEdges(picture, &size) : 0));
    fits = size <= (size_t)(EDGE_BYTES / picture->scene->frames);
    PetscCallMPI(MPI_Bcast(&fits, 1, MPI_C_BOOL, 0, comm));
  }
  return 0;
}

/* By its mean width: twice its area over the length of its outline. */
static bool IsThinnerThan(const KwCanvas *canvas, double pixels)
{
  double area = 0, length = 0;

  for (size_t i = 0; i < KwCanvasArea(canvas); i++) area += canvas->layers[KW_LAYER_LEVEL][i] >= 0;
  for (PetscInt i = 0; i < canvas->outline.count; i++) {
    const KwSegment *s = &canvas->outline.segments[i];
    if (s->side) length += hypot(s->to[0] - s->from[0], s->to[1] - s->from[1]) / KW_SUBPIXELS;
  }
  return 2 * area < pixels * length;
}

static PetscErrorCode DrawFrame(Picture *picture)
{
  KwLinesSort(&picture->canvas.outline);
  picture->hairline =
      (!picture->frame || picture->hairline) && IsThinnerThan(&picture->canvas, picture->frame ? 40 : 12);
  KwPut(picture->stream, "<div class=\"pair frame%s\"%s>\n", picture->hairline ? " hairline" : "",
        picture->frame ? " hidden" : "");
  for (KwLayer layer = KW_LAYER_U; layer < KW_LAYERS; layer++) PetscCall(DrawFigure(picture, layer));
  KwPut(picture->stream, "</div>\n");
  return 0;
}

PetscErrorCode KwSceneDraw(FILE *stream, const KwScene *scene)
{
  MPI_Comm comm = scene->subject->solution.space->comm;
  Picture picture = {.stream = stream, .scene = scene, .height = scene->dim == 1 ? GRAPH_HEIGHT : pixel * scene->rows};
  PetscErrorCode status = KwMalloc(KW_PIXELS * scene->rows, &picture.image);

  for (; !status && picture.frame < scene->frames; picture.frame++) {
    picture.window = KwSceneWindow(scene, picture.frame);
    status = Paint(&picture, comm);
    if (!status) status = KwAgree(comm, stream ? DrawFrame(&picture) : 0);
  }
  free(picture.edges);
  PetscCall(PetscFree(picture.image));
  PetscCall(PetscFree(picture.contours.segments));
  PetscCall(KwCanvasDestroy(&picture.canvas));
  return status;
}
