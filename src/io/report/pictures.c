/* The figures of the mesh and of the solution: canvases with their axes, colours and legends. */
#include "io/report/scene.h"

#include "io/report/svg.h"

enum { LEFT = 76, TOP = 34, SIDE = 476, BAR = LEFT + SIDE + 12, HEIGHT = TOP + SIDE + 60 };
enum { AREA = KW_PIXELS * KW_PIXELS, MAX_COLOURS = KW_MAX_LEVELS, EDGE_BUDGET = 2500000 };

/* Viridis, by van der Walt and Smith; and for levels a lighter range, on which dark lines show. */
enum { STOPS = 9 };
static const unsigned viridis[STOPS] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                        0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
static const unsigned depths[STOPS] = {0xfdfbe4, 0xdff1bd, 0xa9dfbb, 0x74c7d3, 0x62a2e0,
                                       0x8583dc, 0xb066c4, 0xd8488b, 0xc4202f};

typedef struct {
  FILE *stream;
  const KwScene *scene;
  int frame;
  KwWindow window;
  KwCanvas canvas;
  char *edges; /* as the data of a path */
  uint8_t *image;
} Picture;

/* Colours for equal parts of a scale. */
typedef struct {
  KwScale scale;
  int count;
  unsigned colours[MAX_COLOURS];
} Bands;

static void Colour(Bands *bands, const unsigned stops[STOPS])
{
  for (int b = 0; b < bands->count; b++) {
    const double place = (STOPS - 1.0) * b / PetscMax(bands->count - 1, stops == depths ? 4 : 1);
    const int stop = PetscMin((int)place, STOPS - 2);
    bands->colours[b] = 0;
    for (int shift = 0; shift < 24; shift += 8) {
      const double from = stops[stop] >> shift & 0xFF, to = stops[stop + 1] >> shift & 0xFF;
      bands->colours[b] |= (unsigned)lround(from + (place - stop) * (to - from)) << shift;
    }
  }
}

/* A band for each level. Deeper ones that cover too few pixels to see share the last. */
static Bands LevelBands(const KwCanvas *canvas, int visible, bool *deeper)
{
  int pixels[UINT8_MAX + 1] = {0}, low = 1, high = UINT8_MAX, covered = 0;

  for (int i = 0; i < AREA; i++)
    if (canvas->levels[i]) pixels[canvas->levels[i]]++;
  while (low < MAX_COLOURS && !pixels[low]) low++;
  while (high > low && covered + pixels[high] < visible) covered += pixels[high--];
  *deeper = covered > 0;
  Bands bands = {{low - 1.5, high - 0.5, TOP + SIDE, TOP, .whole = true, .title = {"level"}}, high - low + 1, {0}};
  Colour(&bands, depths);
  return bands;
}

/* Bands that meet at round values. Their scale is in `units`. */
static Bands ValueBands(const KwCanvas *canvas, KwUnits *units, double *label_step)
{
  double low = INFINITY, high = -INFINITY;

  for (int i = 0; i < AREA; i++) {
    const double value = canvas->values[i];
    if (value > -INFINITY) low = PetscMin(low, value), high = PetscMax(high, value);
  }
  if (!isfinite(high - low)) low = high = 0;
  if (high - low <= 1e-13 * fabs(high) + 1e-290) { /* constant, but for rounding */
    const double margin = fabs(high) > 1e-280 ? 0.1 * fabs(high) : 1;
    low -= 1.03 * margin, high += margin;
  }
  Bands bands = {{low, high, TOP + SIDE, TOP, .title = {"u"}}, 0, {0}};
  *units = KwScaleSimplify(&bands.scale);
  *label_step = KwRoundStep(bands.scale.high - bands.scale.low, 9);
  const double leading = *label_step / pow(10, floor(log10(*label_step) + 1e-9));
  const double step = *label_step / (leading > 3 ? 5 : 4);
  bands.scale.low = step * floor(bands.scale.low / step + 0.05);
  bands.scale.high = step * ceil(bands.scale.high / step - 0.05);
  bands.count = (int)PetscClipInterval(lround((bands.scale.high - bands.scale.low) / step), 1, MAX_COLOURS);
  Colour(&bands, viridis);
  return bands;
}

static void DrawBar(FILE *stream, const Bands *bands)
{
  const double height = (double)SIDE / bands->count;

  for (int b = 0; b < bands->count; b++)
    KwPut(stream, "<rect x=\"%d\" y=\"%d\" width=\"16\" height=\"%.1f\" fill=\"#%06x\"/>", BAR, TOP, SIDE - b * height,
          bands->colours[b]);
  KwPut(stream, "<rect x=\"%d\" y=\"%d\" width=\"16\" height=\"%d\" fill=\"none\" stroke=\"#5b6573\"/>\n", BAR, TOP,
        SIDE);
  const bool is_long = strlen(bands->scale.title.text) > 8;
  KwSvgLabel(stream, is_long ? KW_FIGURE_WIDTH - 4 : BAR, TOP - 12, is_long ? "end" : "start", bands->scale.title.text);
}

static void LabelBar(FILE *stream, const Bands *bands, double value, const char label[])
{
  const double y = KwScalePosition(&bands->scale, value);

  if (y < TOP - 0.5 || y > TOP + SIDE + 0.5) return;
  KwPut(stream, "<path d=\"M%d %.1fh3\" stroke=\"#5b6573\"/>", BAR + 16, y);
  KwSvgLabel(stream, BAR + 21, y + 6, "start", label);
}

static KwScale Coordinate(const Picture *picture, int k)
{
  const double low = picture->window.corner[k];
  KwScale scale = {low, low + picture->window.side, k ? TOP + SIDE : LEFT, k ? TOP : LEFT + SIDE,
                   .title = {{"xyz"[picture->scene->axes[k]]}}};

  (void)KwScaleSimplify(&scale);
  return scale;
}

static void Begin(const Picture *picture, const char name[], const char title[])
{
  const KwScene *scene = picture->scene;
  const double zoom = scene->whole.side / picture->window.side, unit = pow(10, floor(log10(zoom)) - 1);

  KwSvgBegin(picture->stream, name, title, HEIGHT);
  KwPut(picture->stream, "<text x=\"%d\" y=\"%d\" fill=\"#5b6573\">", LEFT, TOP - 12);
  if (scene->dim == 3)
    KwPut(picture->stream, "slice %c = %.4g%s", "xyz"[scene->axes[2]], scene -> focus[2], picture -> frame ? ", " : "");
  if (picture->frame) KwPut(picture->stream, "zoom &#215;%s", KwSvgNumber(unit * round(zoom / unit), unit).text);
  KwPut(picture->stream, "</text>\n");
}

/* Begin a path in the canvas's subpixels. */
static void BeginLines(FILE *stream, double width)
{
  const double scale = (double)SIDE / (KW_PIXELS * KW_SUBPIXELS);

  KwPut(stream,
        "<path transform=\"translate(%d %d) scale(%g)\" fill=\"none\" stroke=\"#2a3442\" stroke-width=\"%g\" "
        "stroke-linecap=\"round\" d=\"",
        LEFT, TOP, scale, width / scale);
}

/* The outline, the next window, and the axes. */
static PetscErrorCode End(Picture *picture, const KwScale *y)
{
  const KwScale x = Coordinate(picture, 0);
  FILE *stream = picture->stream;

  BeginLines(stream, 1.1);
  PetscCall(KwLinesPrint(stream, &picture->canvas.outline));
  KwPut(stream, "\"/>\n");
  if (picture->frame + 1 < picture->scene->frames) {
    const KwWindow window = picture->window, next = KwSceneWindow(picture->scene, picture->frame + 1);
    const double scale = SIDE / window.side, side = scale * next.side;
    const bool flat = picture->scene->dim == 1;
    KwPut(stream, "<rect class=\"next\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"none\"/>\n",
          LEFT + scale * (next.corner[0] - window.corner[0]),
          flat ? TOP : TOP + SIDE - side - scale * (next.corner[1] - window.corner[1]), side, flat ? SIDE : side);
  }
  KwSvgAxes(stream, &x, y, false);
  KwPut(stream, "</svg>\n");
  return 0;
}

/* In 1D the mesh is a bar for each cell, as high as its level. */
static void DrawLevelBars(const Picture *picture, const Bands *bands)
{
  const uint8_t *image = picture->image;
  const double width = (double)SIDE / KW_PIXELS;

  for (int start = 0, end = 0; start < KW_PIXELS; start = end) {
    while (end < KW_PIXELS && image[end] == image[start]) end++;
    const double height = SIDE * (image[start] - 0.5) / bands->count;
    if (image[start])
      KwPut(picture->stream, "<rect x=\"%g\" y=\"%.1f\" width=\"%g\" height=\"%.1f\" fill=\"#%06x\"/>",
            LEFT + width * start, TOP + SIDE - height, width * (end - start), height, bands->colours[image[start] - 1]);
  }
  BeginLines(picture->stream, 0.6);
  for (int i = 0; i < KW_PIXELS; i++)
    if (!i || image[i] != image[i - 1])
      KwPut(picture->stream, i ? "H%dV%.0f" : "M%d %.0f", i * KW_SUBPIXELS,
            KW_PIXELS * KW_SUBPIXELS * (1 - fmax(image[i] - 0.5, 0) / bands->count));
  KwPut(picture->stream, "H%d", KW_PIXELS * KW_SUBPIXELS);
  for (PetscInt i = 0; i < picture->canvas.edges.count; i++) {
    const int x = picture->canvas.edges.segments[i].from[0],
              pixel = PetscClipInterval(x / KW_SUBPIXELS, 1, KW_PIXELS - 2);
    KwPut(picture->stream, "M%d %dv%.0f", x, KW_PIXELS * KW_SUBPIXELS,
          -KW_PIXELS * KW_SUBPIXELS * (PetscMax(image[pixel - 1], image[pixel + 1]) - 0.5) / bands->count);
  }
  KwPut(picture->stream, "\"/>\n");
}

static PetscErrorCode DrawMesh(Picture *picture)
{
  const bool flat = picture->scene->dim == 1;
  FILE *stream = picture->stream;
  bool deeper;
  const Bands bands = LevelBands(&picture->canvas, flat ? 1 : 40, &deeper);
  const int low = (int)ceil(bands.scale.low), stride = (bands.count + 14) / 15;

  for (int i = 0; i < AREA; i++)
    picture->image[i] = (uint8_t)PetscClipInterval(picture->canvas.levels[i] - low, 0, bands.count);
  Begin(picture, "mesh", "The mesh, coloured by level");
  if (flat) {
    DrawLevelBars(picture, &bands);
    return End(picture, &bands.scale);
  }
  PetscCall(KwSvgImage(stream, LEFT, TOP, SIDE, KW_PIXELS, picture->image, bands.count, bands.colours));
  BeginLines(stream, 0.45);
  KwPut(stream, "%s\"/>\n", picture->edges);
  DrawBar(stream, &bands);
  for (int b = bands.count - 1; b >= 0; b -= stride) {
    char label[16];
    (void)snprintf(label, sizeof label, "%d%s", low + b, deeper && b == bands.count - 1 ? "+" : "");
    LabelBar(stream, &bands, low + b, label);
  }
  const KwScale y = Coordinate(picture, 1);
  return End(picture, &y);
}

static PetscErrorCode DrawGraph(Picture *picture, KwScale y, KwUnits units)
{
  const double *values = picture->canvas.values, margin = 0.04 * (y.high - y.low);

  y.low -= margin, y.high += margin;
  KwPut(picture->stream, "<path fill=\"none\" stroke=\"#0072b2\" stroke-width=\"2.5\" stroke-linejoin=\"round\" d=\"");
  for (int i = 0; i < KW_PIXELS; i++)
    if (isfinite(values[i]))
      KwPut(picture->stream, "%c%.2f %.1f", i && isfinite(values[i - 1]) ? 'L' : 'M',
            LEFT + (i + 0.5) * SIDE / KW_PIXELS, KwScalePosition(&y, (values[i] - units.shift) / units.unit));
  KwPut(picture->stream, "\"/>\n");
  return End(picture, &y);
}

static PetscErrorCode DrawSolution(Picture *picture)
{
  KwUnits units;
  double step;
  const Bands bands = ValueBands(&picture->canvas, &units, &step);
  const double scale = bands.count / (bands.scale.high - bands.scale.low) / units.unit;
  const double low = units.shift + units.unit * bands.scale.low;

  Begin(picture, "solution", "The solution");
  if (picture->scene->dim == 1) return DrawGraph(picture, bands.scale, units);
  for (int i = 0; i < AREA; i++) {
    const double band = 1 + scale * (picture->canvas.values[i] - low);
    picture->image[i] = band > -INFINITY ? (uint8_t)PetscClipInterval(band, 1, bands.count) : 0;
  }
  PetscCall(KwSvgImage(picture->stream, LEFT, TOP, SIDE, KW_PIXELS, picture->image, bands.count, bands.colours));
  DrawBar(picture->stream, &bands);
  for (int i = 0; i <= 11; i++) {
    const double value = step * (floor(bands.scale.low / step) + i);
    LabelBar(picture->stream, &bands, value, KwSvgNumber(value, step).text);
  }
  const KwScale y = Coordinate(picture, 1);
  return End(picture, &y);
}

static PetscErrorCode PrintEdges(Picture *picture, size_t *size)
{
  free(picture->edges);
  picture->edges = NULL;
  FILE *stream = open_memstream(&picture->edges, size);
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for a picture");
  const PetscErrorCode status = KwLinesPrint(stream, &picture->canvas.edges);
  return fclose(stream) ? PETSC_ERR_MEM : status;
}

/* Leave out the edges of ever larger cells until the rest fit the frame's share of the page. */
static PetscErrorCode Paint(Picture *picture)
{
  MPI_Comm comm = picture->scene->solution.space->comm;
  bool fits = false;

  for (int least = 4; !fits; least *= 2) {
    size_t size = 0;
    PetscCall(KwScenePaint(picture->scene, picture->window, least, &picture->canvas));
    PetscCall(KwAgree(comm, picture->stream ? PrintEdges(picture, &size) : 0));
    fits = size <= (size_t)(EDGE_BUDGET / picture->scene->frames);
    PetscCallMPI(MPI_Bcast(&fits, 1, MPI_C_BOOL, 0, comm));
  }
  return 0;
}

static PetscErrorCode DrawFrame(Picture *picture)
{
  picture->window = KwSceneWindow(picture->scene, picture->frame);
  PetscCall(Paint(picture));
  if (!picture->stream) return 0;
  KwPut(picture->stream, "<div class=\"pair frame\"%s>\n<figure><figcaption>Mesh</figcaption>\n",
        picture->frame ? " hidden" : "");
  PetscCall(DrawMesh(picture));
  KwPut(picture->stream, "</figure>\n<figure><figcaption>Solution</figcaption>\n");
  PetscCall(DrawSolution(picture));
  KwPut(picture->stream, "</figure>\n</div>\n");
  return 0;
}

PetscErrorCode KwSceneDraw(FILE *stream, const KwScene *scene)
{
  Picture picture = {.stream = stream, .scene = scene};
  PetscErrorCode status = KwMalloc(AREA, &picture.image);

  for (; !status && picture.frame < scene->frames; picture.frame++) status = DrawFrame(&picture);
  free(picture.edges);
  PetscCall(PetscFree(picture.image));
  PetscCall(KwCanvasDestroy(&picture.canvas));
  return status;
}
