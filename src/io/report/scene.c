#include "io/report/scene.h"

#include <float.h>

enum { MAX_FRAMES = 12, FINEST_ACROSS = 48, SLIVERS_ACROSS = 48, THIN = 4 };

typedef struct {
  double centre[KW_MAX_DIM], half[KW_MAX_DIM];
  float edges[KW_MAX_DIM][KW_MAX_DIM]; /* [d][i]: through the centre, along the cell's direction d */
} Box;

/* Around the samples of each cell, three a direction, with the middle one in `centre`. */
static PetscErrorCode MeasureCells(const KwLayout *layout, KwList *cells, Box **boxes, double bounds[2][KW_MAX_DIM])
{
  const KwRule rule = KwRuleUniform(3);
  KwBatch *batch;

  PetscCall(KwLayoutListCells(layout, KW_MINE, cells));
  PetscCall(KwCalloc(cells->count, boxes));
  PetscCall(KwBatchCreate(layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, KW_POSITIONS, &batch));
  PetscCall(KwBatchSelect(batch, KW_MINE));
  for (Box *box = *boxes; KwBatchNext(batch);) {
    for (PetscInt lane = 0; lane < batch->count; lane++, box++) {
      for (PetscInt d = 0; d < PetscMin(batch->dim, KW_MAX_DIM); d++) {
        const KwLanes *x = batch->map[d].value;
        double low = INFINITY, high = -INFINITY;
        for (PetscInt q = 0; q < batch->points; q++) low = PetscMin(low, x[q][lane]), high = PetscMax(high, x[q][lane]);
        box->centre[d] = x[batch->points / 2][lane];
        box->half[d] = PetscMax(high - box->centre[d], box->centre[d] - low);
        for (PetscInt e = 0, stride = 1; e < batch->dim; e++, stride *= 3)
          box->edges[e][d] = (float)(x[batch->points / 2 + stride][lane] - x[batch->points / 2 - stride][lane]);
        bounds[0][d] = PetscMax(bounds[0][d], -low);
        bounds[1][d] = PetscMax(bounds[1][d], high);
      }
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bounds, 2 * KW_MAX_DIM, MPI_DOUBLE, MPI_MAX, layout->comm));
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) bounds[0][d] = -bounds[0][d];
  return KwBatchDestroy(&batch);
}

/* Of the cells on the last level, the one nearest to their mean. */
static PetscErrorCode FindFinest(const KwLayout *layout, KwList cells, const Box boxes[], Box *finest)
{
  double sums[KW_MAX_DIM + 1] = {0};
  PetscInt first = 0;
  struct {
    double distance;
    int rank;
  } nearest = {INFINITY, 0};

  while (first < cells.count && layout->cells[cells.items[first]].level < layout->mesh->levels - 1) first++;
  for (PetscInt i = first; i < cells.count; i++)
    for (int d = 0; d <= KW_MAX_DIM; d++) sums[d] += d < KW_MAX_DIM ? boxes[i].centre[d] : 1;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, KW_MAX_DIM + 1, MPI_DOUBLE, MPI_SUM, layout->comm));
  for (PetscInt i = first; i < cells.count; i++) {
    double distance = 0;
    for (int d = 0; d < KW_MAX_DIM; d++) distance = hypot(distance, boxes[i].centre[d] - sums[d] / sums[KW_MAX_DIM]);
    if (distance < nearest.distance) nearest.distance = distance, *finest = boxes[i];
  }
  PetscCallMPI(MPI_Comm_rank(layout->comm, &nearest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &nearest, 1, MPI_DOUBLE_INT, MPI_MINLOC, layout->comm));
  PetscCallMPI(MPI_Bcast(finest, sizeof *finest, MPI_BYTE, nearest.rank, layout->comm));
  return 0;
}

/* The plane lies across the domain's thinnest direction; across z unless another is much thinner. */
static void ChoosePlane(KwScene *scene, const double lower[], const double upper[], const Box *finest)
{
  int normal = 2;

  for (int d = 1; scene->dim == 3 && d >= 0; d--)
    if (upper[d] - lower[d] < 0.5 * (upper[normal] - lower[normal])) normal = d;
  const int axes[] = {normal == 0, normal == 2 ? 1 : 2, normal};
  for (int k = 0; k < KW_MAX_DIM; k++) scene->focus[k] = finest->centre[scene->axes[k] = axes[k]];
  for (int k = 0; k < PetscMin(scene->dim, 2); k++) scene->lower[k] = lower[axes[k]], scene->upper[k] = upper[axes[k]];
}

/* A flat domain gets a lower canvas. A thin one is stretched to half its length. */
static void FrameWhole(KwScene *scene)
{
  const double width = 1.04 * (scene->upper[0] - scene->lower[0]), height = 1.04 * (scene->upper[1] - scene->lower[1]);
  const double length = fmax(width, height);
  double *size = scene->whole.size;

  if (scene->dim == 1) {
    scene->rows = 1;
    scene->whole = (KwWindow){{scene->lower[0], -0.5}, {scene->upper[0] - scene->lower[0], 1}};
    return;
  }
  scene->rows = (int)ceil(KW_PIXELS * fmax(height / length, 0.5));
  size[0] = THIN * width < length ? 2 * width : length;
  size[1] = THIN * height < length ? height : length / KW_PIXELS * scene->rows;
  for (int k = 0; k < 2; k++) scene->whole.corner[k] = (scene->lower[k] + scene->upper[k] - size[k]) / 2;
}

/* How thin a cell is in the picture, in units of `sizes`: the second longest of its edges, or in 1D the only one. */
static double Thickness(const KwScene *scene, const Box *cell, const double sizes[2])
{
  double longest = 0, second = 0;

  for (PetscInt d = 0; d < scene->dim; d++) {
    const double length = hypot(cell->edges[d][scene->axes[0]] / sizes[0], cell->edges[d][scene->axes[1]] / sizes[1]);
    second = fmax(second, fmin(longest, length));
    longest = fmax(longest, length);
  }
  return scene->dim == 1 ? longest : second;
}

/* The last window holds a few dozen of the finest cells, unless rounding would blur its pixels. If they are thin along
   an axis it stretches them, and if they are thin otherwise it holds fewer. */
static void FrameFinest(KwScene *scene, const Box *finest)
{
  const int directions = scene->dim == 1 ? 1 : 2;
  double cell[] = {2 * finest->half[scene->axes[0]], 2 * finest->half[scene->axes[1]]}, zoom[] = {1, 1};
  const double length = fmax(cell[0], cell[1]);

  if (scene->dim == 1 || THIN * fmin(cell[0], cell[1]) >= length) cell[0] = cell[1] = length;
  const double across = fmin(FINEST_ACROSS, fmax(SLIVERS_ACROSS * Thickness(scene, finest, cell), 0.1));
  for (int k = 0; k < directions; k++) {
    const double size = scene->whole.size[k], share = k ? (double)scene->rows / KW_PIXELS : 1;
    const double blurred =
        fmax(KW_PIXELS * DBL_EPSILON * fmax(fabs(scene->focus[0]), fabs(scene->focus[1])), 1e-30 * size);
    zoom[k] = fmax(size / (share * fmax(across * cell[k], blurred)), 1);
  }
  const int steps = (int)PetscClipInterval(ceil(log2(fmax(zoom[0], zoom[1]) / 1.5) / 2), 0, MAX_FRAMES - 1);
  scene->frames = 1 + steps;
  for (int k = 0; k < 2; k++) scene->zoom[k] = steps ? pow(zoom[k], 1.0 / steps) : 1;
}

/* A curved cell may bulge beyond its samples, hence the margin. */
static PetscErrorCode KeepVisible(KwScene *scene, const Box boxes[])
{
  const int *axes = scene->axes;
  const PetscInt count = scene->cells.count;

  PetscCall(KwMalloc(count, &scene->boxes));
  scene->cells.count = 0;
  for (PetscInt i = 0; i < count; i++) {
    if (fabs(boxes[i].centre[axes[2]] - scene->focus[2]) > 1.5 * boxes[i].half[axes[2]]) continue;
    for (int k = 0; k < 2; k++) {
      scene->boxes[scene->cells.count][0][k] =
          (float)((boxes[i].centre[axes[k]] - scene->focus[k]) / scene->whole.size[k]);
      scene->boxes[scene->cells.count][1][k] = (float)(boxes[i].half[axes[k]] / scene->whole.size[k]);
    }
    scene->cells.items[scene->cells.count++] = scene->cells.items[i];
  }
  return 0;
}

PetscErrorCode KwSceneCreate(const KwSubject *subject, KwScene *scene)
{
  const KwLayout *layout = subject->solution.space->layout;
  double bounds[2][KW_MAX_DIM] = {{-INFINITY, -INFINITY, -INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  Box *boxes, finest = {0};

  *scene = (KwScene){.subject = subject, .dim = layout->grid->dim};
  PetscCall(MeasureCells(layout, &scene->cells, &boxes, bounds));
  PetscCall(FindFinest(layout, scene->cells, boxes, &finest));
  ChoosePlane(scene, bounds[0], bounds[1], &finest);
  FrameWhole(scene);
  FrameFinest(scene, &finest);
  PetscCall(KeepVisible(scene, boxes));
  PetscCall(PetscFree(boxes));
  return 0;
}

PetscErrorCode KwSceneDestroy(KwScene *scene)
{
  PetscCall(PetscFree(scene->cells.items));
  PetscCall(PetscFree(scene->boxes));
  return 0;
}

/* Centred on the focus, but with no wider margin around the domain than the whole has. */
KwWindow KwSceneWindow(const KwScene *scene, int frame)
{
  KwWindow window = scene->whole;

  for (int k = 0; frame && k < PetscMin(scene->dim, 2); k++) {
    const double size = window.size[k] /= pow(scene->zoom[k], frame), margin = scene->dim == 1 ? 0 : 0.02 * size;
    const double low = scene->lower[k] - margin, high = scene->upper[k] + margin - size;
    window.corner[k] = low < high ? PetscClipInterval(scene->focus[k] - size / 2, low, high) : (low + high) / 2;
  }
  return window;
}
