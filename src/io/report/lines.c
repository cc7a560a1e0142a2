/* The edges of many cells as a short path: segments that meet are joined, and those in line become one. */
#include "io/report/canvas.h"

#include "io/report/svg.h"

enum { MAX_CHAIN = 1024 };

/* Narrow the range of t for which start + t * step lies on the canvas (Liang and Barsky). */
static void Clip(double start, double step, int size, double range[2])
{
  if (step == 0) {
    if (start < -0.1 || start > size + 0.1) range[1] = -1;
    return;
  }
  const double low = (-0.1 - start) / step, high = (size + 0.1 - start) / step;
  range[0] = fmax(range[0], fmin(low, high));
  range[1] = fmin(range[1], fmax(low, high));
}

static int ComparePoints(const int16_t a[2], const int16_t b[2])
{
  return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

static int CompareSegments(const void *first, const void *second)
{
  const KwSegment *a = first, *b = second;
  const int order = a->side != b->side ? a->side - b->side : ComparePoints(a->from, b->from);

  return order ? order : ComparePoints(a->to, b->to);
}

/* The offset keeps the halves and quarters of regular meshes away from ties, which rounding errors would break. */
static int16_t Round(double position)
{
  return (int16_t)(KW_SUBPIXELS * PetscClipInterval(position, 0, KW_PIXELS) + 0.4937);
}

PetscErrorCode KwLinesAdd(KwLines *lines, int rows, KwVertex a, KwVertex b, PetscInt side)
{
  double range[] = {0, 1};
  int16_t ends[2][2];

  Clip(a.x, b.x - a.x, KW_PIXELS, range);
  Clip(a.y, b.y - a.y, rows, range);
  if (!(range[0] < range[1]) || !isfinite(a.x + a.y + b.x + b.y)) return 0;
  for (int e = 0; e < 2; e++) {
    ends[e][0] = Round(a.x + range[e] * (b.x - a.x));
    ends[e][1] = Round(a.y + range[e] * (b.y - a.y));
  }
  const int order = ComparePoints(ends[0], ends[1]), first = order > 0;
  if (!order) return 0;
  if (lines->count == lines->room) PetscCall(KwRealloc(lines->room = 2 * lines->room + 1024, &lines->segments));
  lines->segments[lines->count++] =
      (KwSegment){{ends[first][0], ends[first][1]}, {ends[!first][0], ends[!first][1]}, (int32_t)side};
  return 0;
}

/* The unused segment that goes on from the end of another most nearly straight, or -1. */
static PetscInt FindSuccessor(const KwLines *lines, const bool used[], const KwSegment *last, double least)
{
  const double heading = atan2(last->to[1] - last->from[1], last->to[0] - last->from[0]);
  PetscInt low = 0, best = -1;

  for (PetscInt high = lines->count; low < high;) {
    const PetscInt middle = low + (high - low) / 2;
    if (ComparePoints(lines->segments[middle].from, last->to) < 0) low = middle + 1;
    else high = middle;
  }
  for (; low < lines->count && !ComparePoints(lines->segments[low].from, last->to); low++) {
    const KwSegment *next = &lines->segments[low];
    const double turn = fabs(atan2(next->to[1] - next->from[1], next->to[0] - next->from[0]) - heading);
    if (!used[low] && turn < least) least = turn, best = low;
  }
  return best;
}

/* Write the points after the first that keep the line within a subpixel of all (Douglas and Peucker). */
static void PrintChain(FILE *stream, const int16_t *const points[], int first, int last)
{
  const int16_t *start = points[first];
  const int dx = points[last][0] - start[0], dy = points[last][1] - start[1];
  int farthest = first, most = (int)hypot(dx, dy);

  for (int i = first + 1; i < last; i++) {
    const int area = abs((points[i][0] - start[0]) * dy - (points[i][1] - start[1]) * dx);
    if (area > most) most = area, farthest = i;
  }
  if (farthest > first) {
    PrintChain(stream, points, first, farthest);
    PrintChain(stream, points, farthest, last);
  } else if (dx && dy) KwPut(stream, "l%d %d", dx, dy);
  else KwPut(stream, "%c%d", dx ? 'h' : 'v', dx + dy);
}

void KwLinesSort(KwLines *lines)
{
  if (lines->count) qsort(lines->segments, (size_t)lines->count, sizeof *lines->segments, CompareSegments);
}

PetscErrorCode KwLinesPrint(FILE *stream, KwLines *lines, double turn)
{
  const KwSegment *segments = lines->segments;
  bool *used;

  if (!lines->count) return 0;
  KwLinesSort(lines);
  PetscCall(KwCalloc(lines->count, &used));
  for (PetscInt i = 1; i < lines->count; i++) used[i] = !CompareSegments(&segments[i - 1], &segments[i]);
  for (PetscInt i = 0; i < lines->count; i++) {
    const int16_t *points[MAX_CHAIN + 1] = {segments[i].from};
    int length = 0;
    if (used[i]) continue;
    for (PetscInt next = i; next >= 0 && length < MAX_CHAIN; next = FindSuccessor(lines, used, &segments[next], turn)) {
      used[next] = true;
      points[++length] = segments[next].to;
    }
    KwPut(stream, "M%d %d", points[0][0], points[0][1]);
    PrintChain(stream, points, 0, length);
  }
  PetscCall(PetscFree(used));
  return 0;
}
