#include "io/report/scene.h"

#include <float.h>

enum { MAX_FRAMES = 12, FINEST_ACROSS = 48 };

typedef struct {
  double centre[KW_MAX_DIM], half[KW_MAX_DIM];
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
static void Frame(KwScene *scene, const double lower[], const double upper[], const Box *finest)
{
  int normal = 2;

  for (int d = 1; scene->dim == 3 && d >= 0; d--)
    if (upper[d] - lower[d] < 0.5 * (upper[normal] - lower[normal])) normal = d;
  const int axes[] = {normal == 0, normal == 2 ? 1 : 2, normal};
  double cell = 0, reach = 0;
  for (int k = 0; k < KW_MAX_DIM; k++) scene->focus[k] = finest->centre[scene->axes[k] = axes[k]];
  for (int k = 0; k < PetscMin(scene->dim, 2); k++) {
    scene->whole.side = fmax(scene->whole.side, (scene->dim == 1 ? 1 : 1.04) * (upper[axes[k]] - lower[axes[k]]));
    scene->lower[k] = lower[axes[k]];
    scene->upper[k] = upper[axes[k]];
    cell = fmax(cell, 2 * finest->half[axes[k]]);
    reach = fmax(reach, fabs(scene->focus[k]));
  }
  for (int k = 0; k < PetscMin(scene->dim, 2); k++)
    scene->whole.corner[k] = (lower[axes[k]] + upper[axes[k]] - scene->whole.side) / 2;

  /* The last window holds a few dozen of the finest cells, unless rounding would blur its pixels. */
  const double last = fmax(FINEST_ACROSS * cell, fmax(KW_PIXELS * DBL_EPSILON * reach, 1e-30 * scene->whole.side));
  const int halvings = (int)fmax(ceil(log2(scene->whole.side / last)), 0);
  const int steps = PetscMin((halvings + 1) / 2, MAX_FRAMES - 1);
  scene->frames = 1 + steps;
  scene->zoom = steps ? exp2((double)halvings / steps) : 1;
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
          (float)((boxes[i].centre[axes[k]] - scene->focus[k]) / scene->whole.side);
      scene->boxes[scene->cells.count][1][k] = (float)(boxes[i].half[axes[k]] / scene->whole.side);
    }
    scene->cells.items[scene->cells.count++] = scene->cells.items[i];
  }
  return 0;
}

PetscErrorCode KwSceneCreate(KwSolution solution, KwScene *scene)
{
  const KwLayout *layout = solution.space->layout;
  double bounds[2][KW_MAX_DIM] = {{-INFINITY, -INFINITY, -INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  Box *boxes, finest = {{0}, {0}};

  *scene = (KwScene){.solution = solution, .dim = layout->grid->dim};
  PetscCall(MeasureCells(layout, &scene->cells, &boxes, bounds));
  PetscCall(FindFinest(layout, scene->cells, boxes, &finest));
  Frame(scene, bounds[0], bounds[1], &finest);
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
  KwWindow window = {.side = scene->whole.side / pow(scene->zoom, frame)};

  if (!frame) return scene->whole;
  for (int k = 0; k < PetscMin(scene->dim, 2); k++) {
    const double margin = scene->dim == 1 ? 0 : 0.02 * window.side;
    const double low = scene->lower[k] - margin, high = scene->upper[k] + margin - window.side;
    window.corner[k] = low < high ? PetscClipInterval(scene->focus[k] - window.side / 2, low, high) : (low + high) / 2;
  }
  return window;
}
