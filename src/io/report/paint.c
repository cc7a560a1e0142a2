/* From cells to a canvas. Each cell is sampled on a grid that suits its size in the picture. */
#include "io/report/scene.h"

/* Cells up to `pixels` across get so many samples a direction. */
static const struct {
  double pixels;
  PetscInt samples;
} classes[] = {{6, 2}, {16, 3}, {40, 5}, {100, 9}, {300, 17}, {INFINITY, 33}};

typedef struct {
  KwVertex vertex;
  double height;  /* above the plane, in 3D */
  unsigned sides; /* of the cell that it lies on, as bits */
} Sample;

typedef struct {
  const KwScene *scene;
  KwWindow window;
  double least;
  KwCanvas *canvas;
  Sample *samples;
  PetscInt n; /* samples a direction */

  /* The cell in hand, and as bits its sides that are drawn as edges and as outline. */
  const KwPatch *patch;
  KwCellValues cell;
  unsigned edges, outline;
} Painter;

static PetscErrorCode Stroke(const Painter *painter, const Sample *a, const Sample *b)
{
  const unsigned sides = a->sides & b->sides;
  KwCanvas *canvas = painter->canvas;

  for (int side = 0; (sides & painter->outline) >> side; side++)
    if ((sides & painter->outline) >> side & 1)
      return KwLinesAdd(&canvas->outline, canvas->rows, a->vertex, b->vertex, painter->patch->sides[side].number);
  return sides & painter->edges ? KwLinesAdd(&canvas->edges, canvas->rows, a->vertex, b->vertex, 0) : 0;
}

static PetscErrorCode PaintPolygon(const Painter *painter, int count, const Sample *const corners[])
{
  for (int c = 2; c < count; c++)
    KwCanvasFill(painter->canvas, corners[0]->vertex, corners[c - 1]->vertex, corners[c]->vertex, painter->cell);
  for (int c = 0; (painter->edges | painter->outline) && c < count; c++)
    PetscCall(Stroke(painter, corners[c], corners[(c + 1) % count]));
  return 0;
}

/* The ends of an interval are drawn as lines of the whole height. */
static PetscErrorCode PaintInterval(const Painter *painter)
{
  const Sample *samples = painter->samples;

  for (PetscInt i = 1; i < painter->n; i++)
    KwCanvasFillInterval(painter->canvas, samples[i - 1].vertex, samples[i].vertex, painter->cell);
  for (int e = 0; e < 2; e++) {
    Sample top = samples[e * (painter->n - 1)], bottom = top;
    top.vertex.y = 0, bottom.vertex.y = 1;
    PetscCall(Stroke(painter, &top, &bottom));
  }
  return 0;
}

static PetscErrorCode PaintQuadrilateral(const Painter *painter)
{
  const PetscInt n = painter->n;

  for (PetscInt j = 0; j + 1 < n; j++) {
    for (const Sample *s = painter->samples + j * n, *end = s + n - 1; s < end; s++)
      PetscCall(PaintPolygon(painter, 4, (const Sample *const[]){s, s + 1, s + n + 1, s + n}));
  }
  return 0;
}

static Sample Crossing(const Sample *below, const Sample *above)
{
  const double t = below->height / (below->height - above->height);

  return (Sample){KwVertexBetween(below->vertex, above->vertex, t), 0, below->sides & above->sides};
}

/* The plane cuts a triangle or a quadrilateral from a tetrahedron. */
static PetscErrorCode PaintTetrahedron(const Painter *painter, const Sample *const corners[4])
{
  const Sample *below[4], *above[4];
  int low = 0, high = 0;
  Sample cut[4];

  for (int c = 0; c < 4; c++)
    if (corners[c]->height > 0) above[high++] = corners[c];
    else below[low++] = corners[c];
  if (!low || !high) return 0;
  for (int c = 0; c < low * high; c++) cut[c] = Crossing(below[c / high], above[c % high]);
  return PaintPolygon(painter, low * high, (const Sample *const[]){cut, cut + 1, cut + (low == 2 ? 3 : 2), cut + 2});
}

/* Each little box is the six tetrahedra around its diagonal. */
static PetscErrorCode PaintHexahedron(const Painter *painter)
{
  const PetscInt n = painter->n, strides[] = {1, n, n * n}, diagonal = 1 + n + n * n;
  const unsigned far_sides = 0x2A;

  for (const Sample *s = painter->samples; s < painter->samples + n * n * n; s++) {
    int above = 0;
    if (s->sides & far_sides) continue;
    for (int c = 0; c < 8; c++) above += s[(c & 1) + (c >> 1 & 1) * n + (c >> 2) * n * n].height > 0;
    for (int t = 0; above % 8 && t < 6; t++) {
      const Sample *second = s + strides[t / 2], *third = second + strides[(t / 2 + 1 + t % 2) % 3];
      PetscCall(PaintTetrahedron(painter, (const Sample *const[]){s, second, third, s + diagonal}));
    }
  }
  return 0;
}

/* The sides that lie far enough apart to draw: all, if the cell's edges are long enough in the picture, apart from
   those that run out of it. A sliver has its two ends, and one in every few has a long side too, so that a thin domain
   keeps its lines. */
static unsigned VisibleSides(const Painter *painter, const KwCell *cell)
{
  const PetscInt dim = PetscMin(painter->scene->dim, KW_MAX_DIM), last = painter->n - 1;
  const PetscInt steps[] = {last, last * painter->n, last * painter->n * painter->n};
  double lengths[KW_MAX_DIM] = {0};
  PetscInt diagonal = 0;

  for (PetscInt d = 0; d < dim; d++) diagonal += steps[d];
  for (PetscInt d = 0; d < dim; d++) {
    for (int e = 0; e < 2; e++) {
      const Sample *from = painter->samples + e * (diagonal - steps[d]);
      const double x = from[steps[d]].vertex.x - from->vertex.x, y = from[steps[d]].vertex.y - from->vertex.y;
      lengths[d] += sqrt(x * x + y * y) / 2;
    }
  }
  const double shorter = fmin(lengths[0], lengths[1]), longer = fmax(lengths[0], lengths[1]);
  const double width = dim == 1 ? lengths[0] : dim == 2 ? shorter : fmax(shorter, fmin(longer, lengths[2]));
  unsigned sides = 0;
  for (PetscInt d = 0; d < dim; d++) {
    if (width >= painter->least || lengths[d] >= 3 * painter->least) sides |= 3U << 2 * d;
    else if (lengths[d] == width && fmax(longer, lengths[2]) >= 3 * painter->least && width > 1e-9)
      sides |= (unsigned)(cell->at[d] % (KwIndex)exp2(ceil(log2(1.5 * painter->least / width))) == 0) << 2 * d;
  }
  return sides;
}

/* The sides of a patch that bound the domain or a subdomain. */
static unsigned OutlinedSides(const KwBatch *batch)
{
  const KwPatch *patches = batch->layout->grid->geometry->patches;
  unsigned sides = 0;

  for (PetscInt s = 0; s < 2 * batch->dim; s++) {
    const KwSide *side = &batch->patch->sides[s];
    if (side->kind != KW_SIDE_INTERFACE || side->number || patches[side->patch].subdomain != batch->patch->subdomain)
      sides |= 1U << s;
  }
  return sides;
}

static PetscErrorCode PaintLane(Painter *painter, const KwBatch *batch, PetscInt lane)
{
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  const KwScene *scene = painter->scene;
  const int *axes = scene->axes;

  for (PetscInt q = 0; q < batch->points; q++) {
    Sample *sample = &painter->samples[q];
    sample->vertex = KwScenePlace(scene, &painter->window, batch->map[axes[0]].value[q][lane],
                                  batch->dim > 1 ? batch->map[axes[1]].value[q][lane] : 0);
    if (batch->dim > 2) sample->height = batch->map[axes[2]].value[q][lane] - scene->focus[2];
    sample->vertex.values[KW_LAYER_U] = batch->spline.value[q][lane];
    sample->vertex.values[KW_LAYER_GRADIENT] = KwGradientSize(batch, q, lane);
  }
  painter->patch = batch->patch;
  painter->cell = (KwCellValues){cell->level, scene->subject->errors[batch->cells[lane]]};
  painter->outline = cell->sides ? cell->sides & OutlinedSides(batch) : 0;
  painter->edges = VisibleSides(painter, cell);
  if (painter->edges) painter->edges &= ~KwLayoutInnerSides(batch->layout, batch->cells[lane]);
  return batch->dim == 1   ? PaintInterval(painter)
         : batch->dim == 2 ? PaintQuadrilateral(painter)
                           : PaintHexahedron(painter);
}

/* Whether an interval, in pixels, lies between the centres of two. */
static bool MissesPixels(double middle, double reach)
{
  return fabs(middle - floor(middle) - 0.5) > reach + 0.01;
}

/* The cells in the window that are more than `above` and at most `up_to` pixels across. Most of the finest fall
   between the pixels, and are left out unless they may have a part of the outline. */
static PetscErrorCode ListCells(const Painter *painter, double above, double up_to, KwList *list)
{
  const KwScene *scene = painter->scene;
  const KwWindow window = painter->window;
  const KwCell *cells = scene->subject->solution.space->layout->cells;
  double centre[2], half[2];

  for (int k = 0; k < 2; k++) {
    half[k] = window.size[k] / 2 / scene->whole.size[k];
    centre[k] = (window.corner[k] - scene->focus[k]) / scene->whole.size[k] + half[k];
  }
  *list = (KwList){0};
  PetscCall(KwMalloc(scene->cells.count, &list->items));
  for (PetscInt i = 0; i < scene->cells.count; i++) {
    const float *at = scene->boxes[i][0], *extent = scene->boxes[i][1];
    const double pixels = PetscMax(KW_PIXELS * extent[0] / half[0], scene->rows * extent[1] / half[1]);
    if (!(pixels > above && pixels <= up_to)) continue;
    bool in_window = true, missed = false;
    for (int k = 0; k < 2; k++) {
      const double density = (k ? scene->rows : KW_PIXELS) / (2 * half[k]);
      in_window &= fabs(at[k] - centre[k]) <= half[k] + 1.5 * extent[k];
      missed |= pixels < 1 && MissesPixels(density * (at[k] - centre[k] + half[k]), 1.5 * density * extent[k]);
    }
    if (in_window && (!missed || scene->dim == 1 || cells[scene->cells.items[i]].sides))
      list->items[list->count++] = scene->cells.items[i];
  }
  return 0;
}

static PetscErrorCode PaintCells(Painter *painter, KwList cells)
{
  const KwRule rule = KwRuleUniform(painter->n);
  const KwSolution solution = painter->scene->subject->solution;
  KwBatch *batch;

  PetscCall(
      KwBatchCreate(solution.space->layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, KW_GRADIENTS, &batch));
  PetscCall(KwBatchSetList(batch, cells));
  PetscCall(KwCalloc(batch->points, &painter->samples));
  for (PetscInt q = 0; q < batch->points; q++)
    for (PetscInt d = 0, rest = q; d < batch->dim; d++, rest /= painter->n)
      painter->samples[q].sides |= (unsigned)((rest % painter->n == 0) | (rest % painter->n == painter->n - 1) << 1)
                                   << 2 * d;
  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, solution.pieces);
    for (PetscInt lane = 0; lane < batch->count; lane++) PetscCall(PaintLane(painter, batch, lane));
  }
  PetscCall(PetscFree(painter->samples));
  return KwBatchDestroy(&batch);
}

PetscErrorCode KwScenePaint(const KwScene *scene, KwWindow window, double least, KwCanvas *canvas)
{
  Painter painter = {.scene = scene, .window = window, .least = least, .canvas = canvas};

  canvas->rows = scene->rows;
  PetscCall(KwCanvasClear(canvas));
  for (size_t c = 0; c < sizeof classes / sizeof *classes; c++) {
    KwList cells;
    painter.n = PetscMin(classes[c].samples, scene->dim == 3 ? 17 : KW_MAX_POINTS);
    PetscCall(ListCells(&painter, c ? classes[c - 1].pixels : -1, classes[c].pixels, &cells));
    if (cells.count) PetscCall(PaintCells(&painter, cells));
    else PetscCall(PetscFree(cells.items));
  }
  PetscCall(KwCanvasCollect(canvas, scene->subject->solution.space->comm));
  KwCanvasSeal(canvas);
  return 0;
}
