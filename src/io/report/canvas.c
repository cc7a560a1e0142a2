#include "io/report/canvas.h"

#include "io/writing.h"

enum { AREA = KW_PIXELS * KW_PIXELS };

PetscErrorCode KwCanvasClear(KwCanvas *canvas)
{
  if (!canvas->values) PetscCall(KwMalloc(AREA, &canvas->values));
  if (!canvas->levels) PetscCall(KwMalloc(AREA, &canvas->levels));
  for (int i = 0; i < AREA; i++) canvas->values[i] = -INFINITY;
  memset(canvas->levels, 0, AREA);
  canvas->edges.count = canvas->outline.count = 0;
  return 0;
}

PetscErrorCode KwCanvasDestroy(KwCanvas *canvas)
{
  PetscCall(PetscFree(canvas->values));
  PetscCall(PetscFree(canvas->levels));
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

static void FillRow(KwCanvas *canvas, int row, KwVertex a, KwVertex b, PetscInt level)
{
  const KwVertex left = a.x < b.x ? a : b, right = a.x < b.x ? b : a;
  const double slope = right.x > left.x ? (right.u - left.u) / (right.x - left.x) : 0;
  double *values = canvas->values + row * KW_PIXELS;
  uint8_t *levels = canvas->levels + row * KW_PIXELS;

  for (int i = FirstPixel(left.x - 1e-3), end = FirstPixel(right.x + 1e-3); i < end; i++) {
    values[i] = left.u + slope * (i + 0.5 - left.x);
    if (levels[i] <= level) levels[i] = (uint8_t)(level + 1);
  }
}

void KwCanvasFillInterval(KwCanvas *canvas, KwVertex a, KwVertex b, PetscInt level)
{
  const double middle = (a.x + b.x) / 2;

  FillRow(canvas, 0, a, b, level);
  /* However short it is, its level shows. */
  if (middle >= 0 && middle < KW_PIXELS && canvas->levels[(int)middle] <= level)
    canvas->levels[(int)middle] = (uint8_t)(level + 1);
}

static KwVertex AtHeight(KwVertex a, KwVertex b, double y)
{
  const double share = b.y > a.y ? PetscClipInterval((y - a.y) / (b.y - a.y), 0, 1) : 0;

  return (KwVertex){a.x + share * (b.x - a.x), y, a.u + share * (b.u - a.u)};
}

static void Order(KwVertex *upper, KwVertex *lower)
{
  const KwVertex first = *upper;

  if (first.y > lower->y) *upper = *lower, *lower = first;
}

void KwCanvasFill(KwCanvas *canvas, KwVertex a, KwVertex b, KwVertex c, PetscInt level)
{
  Order(&a, &b);
  Order(&b, &c);
  Order(&a, &b);
  for (int row = FirstPixel(a.y - 1e-3), end = FirstPixel(c.y + 1e-3); row < end; row++) {
    const double y = row + 0.5;
    FillRow(canvas, row, AtHeight(a, c, y), y < b.y ? AtHeight(a, b, y) : AtHeight(b, c, y), level);
  }
}

void KwCanvasSeal(KwCanvas *canvas)
{
  uint8_t *levels = canvas->levels;

  for (int i = KW_PIXELS; i < AREA - KW_PIXELS; i++) {
    if (levels[i]) continue;
    const int step = levels[i - 1] && levels[i + 1] ? 1 : KW_PIXELS;
    if (!levels[i - step] || !levels[i + step]) continue;
    levels[i] = levels[i - step];
    canvas->values[i] = (canvas->values[i - step] + canvas->values[i + step]) / 2;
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
  PetscCallMPI(MPI_Reduce(first ? MPI_IN_PLACE : canvas->values, first ? canvas->values : NULL, AREA, MPI_DOUBLE,
                          MPI_MAX, 0, comm));
  PetscCallMPI(MPI_Reduce(first ? MPI_IN_PLACE : canvas->levels, first ? canvas->levels : NULL, AREA, MPI_UINT8_T,
                          MPI_MAX, 0, comm));
  PetscCall(CollectLines(&canvas->edges, comm, size));
  return CollectLines(&canvas->outline, comm, size);
}
