#include "io/report/canvas.h"

#include "io/writing.h"

PetscErrorCode KwCanvasClear(KwCanvas *canvas)
{
  const size_t area = KwCanvasArea(canvas);

  for (int l = 0; l < KW_LAYERS; l++) {
    if (!canvas->layers[l]) PetscCall(KwMalloc(area, &canvas->layers[l]));
    for (size_t i = 0; i < area; i++) canvas->layers[l][i] = -INFINITY;
  }
  canvas->edges.count = canvas->outline.count = 0;
  return 0;
}

PetscErrorCode KwCanvasDestroy(KwCanvas *canvas)
{
  for (int l = 0; l < KW_LAYERS; l++) PetscCall(PetscFree(canvas->layers[l]));
  PetscCall(PetscFree(canvas->edges.segments));
  PetscCall(PetscFree(canvas->outline.segments));
  return 0;
}

/* The first pixel whose centre is at or beyond a position, kept on the canvas. */
static int FirstPixel(double position)
{
  if (!(position > 0.5)) return 0;
  return position > KW_PIXELS ? KW_PIXELS : KW_PIXELS - (int)(KW_PIXELS + 0.5 - position);
}

static void KeepGreatest(KwCanvas *canvas, int start, int end, KwCellValues cell)
{
  double *restrict levels = canvas->layers[KW_LAYER_LEVEL], *restrict errors = canvas->layers[KW_LAYER_ERROR];

  for (int i = start; i < end; i++) {
    levels[i] = PetscMax(levels[i], cell.level);
    errors[i] = PetscMax(errors[i], cell.error);
  }
}

static void FillRow(KwCanvas *canvas, int row, KwVertex a, KwVertex b, KwCellValues cell)
{
  const KwVertex left = a.x < b.x ? a : b, right = a.x < b.x ? b : a;
  const int start = FirstPixel(left.x - 1e-3), end = FirstPixel(right.x + 1e-3);

  for (int l = 0; start < end && l < KW_SMOOTH_LAYERS; l++) {
    const double slope = right.x > left.x + 1e-2 ? (right.values[l] - left.values[l]) / (right.x - left.x) : 0;
    double *values = canvas->layers[l] + row * KW_PIXELS;
    for (int i = start; i < end; i++) values[i] = left.values[l] + slope * (i + 0.5 - left.x);
  }
  KeepGreatest(canvas, row * KW_PIXELS + start, row * KW_PIXELS + end, cell);
}

void KwCanvasFillInterval(KwCanvas *canvas, KwVertex a, KwVertex b, KwCellValues cell)
{
  const double middle = (a.x + b.x) / 2;

  FillRow(canvas, 0, a, b, cell);
  if (middle >= 0 && middle < KW_PIXELS)
    KeepGreatest(canvas, (int)middle, (int)middle + 1, cell); /* however short it is */
}

static KwVertex AtHeight(KwVertex a, KwVertex b, double y)
{
  return KwVertexBetween(a, b, b.y > a.y ? PetscClipInterval((y - a.y) / (b.y - a.y), 0, 1) : 0);
}

static void Order(KwVertex *upper, KwVertex *lower)
{
  const KwVertex first = *upper;

  if (first.y > lower->y) *upper = *lower, *lower = first;
}

void KwCanvasFill(KwCanvas *canvas, KwVertex a, KwVertex b, KwVertex c, KwCellValues cell)
{
  Order(&a, &b);
  Order(&b, &c);
  Order(&a, &b);
  for (int row = FirstPixel(a.y - 1e-3), end = PetscMin(FirstPixel(c.y + 1e-3), canvas->rows); row < end; row++) {
    const double y = row + 0.5;
    FillRow(canvas, row, AtHeight(a, c, y), y < b.y ? AtHeight(a, b, y) : AtHeight(b, c, y), cell);
  }
}

void KwCanvasSeal(KwCanvas *canvas)
{
  const double *levels = canvas->layers[KW_LAYER_LEVEL];

  for (size_t i = KW_PIXELS; i + KW_PIXELS < KwCanvasArea(canvas); i++) {
    if (levels[i] >= 0) continue;
    const size_t step = levels[i - 1] >= 0 && levels[i + 1] >= 0 ? 1 : KW_PIXELS;
    if (levels[i - step] < 0 || levels[i + step] < 0) continue;
    for (int l = 0; l < KW_LAYERS; l++) {
      double *values = canvas->layers[l];
      values[i] = l < KW_SMOOTH_LAYERS ? (values[i - step] + values[i + step]) / 2 : values[i - step];
    }
  }
}

static PetscErrorCode CollectLines(KwLines *lines, MPI_Comm comm, PetscMPIInt size)
{
  const bool first = KwIsFirstRank(comm);
  PetscMPIInt bytes, *counts, *starts;

  PetscCall(PetscMPIIntCast(lines->count * (PetscInt)sizeof(KwSegment), &bytes));
  PetscCall(PetscCalloc2(size, &counts, size + 1, &starts));
  PetscCallMPI(MPI_Gather(&bytes, 1, MPI_INT, counts, 1, MPI_INT, 0, comm));
  for (PetscMPIInt rank = 0; rank < size; rank++) starts[rank + 1] = starts[rank] + counts[rank];
  if (first) {
    lines->count = lines->room = starts[size] / (PetscInt)sizeof(KwSegment);
    PetscCall(KwRealloc(lines->room, &lines->segments));
  }
  PetscCallMPI(MPI_Gatherv(first ? MPI_IN_PLACE : lines->segments, bytes, MPI_BYTE, lines->segments, counts, starts,
                           MPI_BYTE, 0, comm));
  PetscCall(PetscFree2(counts, starts));
  return 0;
}

PetscErrorCode KwCanvasCollect(KwCanvas *canvas, MPI_Comm comm)
{
  const bool first = KwIsFirstRank(comm);
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) return 0;
  for (int l = 0; l < KW_LAYERS; l++)
    PetscCallMPI(MPI_Reduce(first ? MPI_IN_PLACE : canvas->layers[l], first ? canvas->layers[l] : NULL,
                            (PetscMPIInt)KwCanvasArea(canvas), MPI_DOUBLE, MPI_MAX, 0, comm));
  PetscCall(CollectLines(&canvas->edges, comm, size));
  return CollectLines(&canvas->outline, comm, size);
}
