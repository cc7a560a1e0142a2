#include "io/report/bricks.h"

enum { SAMPLES_A_BRICK = 10, MOST_PARTS = 16, PARTS_ACROSS = 64 }; /* on average; of a brick; of the domain */

/* The active cells above level `last` are bricks, and so are all cells of that level. If even level 0 has too many,
   they are merged in blocks, so that at most `across` lie along a patch. */
typedef struct {
  const KwSubject *subject;
  const KwLayout *layout;
  PetscInt last;
  KwIndex across; /* or 0 */
  KwSet blocks;   /* the bricks of level `last` */
  PetscInt first[KW_MAX_LEVELS];
  KwBricks *bricks;
} Mason;

static KwIndex BlockSize(const Mason *mason, PetscInt patch, PetscInt d)
{
  return mason->across ? 1 + (KwAxisCellCount(&mason->layout->grid->axes[patch][d], 0) - 1) / mason->across : 1;
}

static void ToBlocks(const void *mason, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  const KwIndex size = BlockSize(mason, patch, d);

  *lo /= size;
  *hi = (*hi + size - 1) / size;
}

static PetscErrorCode Plan(Mason *mason, PetscInt most)
{
  const KwMesh *mesh = mason->layout->mesh;

  for (PetscInt l = 1; l < mesh->levels; mason->last = l++) {
    if (mason->first[l - 1] + mesh->active[l - 1].size + mesh->cells[l].size > most) break;
    mason->first[l] = mason->first[l - 1] + (PetscInt)mesh->active[l - 1].size;
  }
  PetscCall(KwSetCopy(&mesh->cells[mason->last], &mason->blocks));
  while (mason->blocks.size > most && mason->across != 1) {
    mason->across = mason->across ? 4 * mason->across / 5 : most;
    PetscCall(KwSetMap(&mesh->cells[0], KW_MAX_DIM, ToBlocks, mason, &mason->blocks));
  }
  mason->bricks->count = mason->first[mason->last] + (PetscInt)mason->blocks.size;
  mason->bricks->merged = mason->across || mason->last + 1 < mesh->levels;
  return 0;
}

typedef struct {
  PetscInt brick;
  unsigned sides; /* of the brick that the cell touches, as bits */
} Home;

static Home HomeOf(const Mason *mason, const KwCell *cell)
{
  Home home = {.sides = cell->sides};
  KwIndex at[KW_MAX_DIM];

  if (cell->level < mason->last) {
    const KwIndex place = KwSetFind(&mason->layout->mesh->active[cell->level], cell->patch, cell->at);
    return (Home){mason->first[cell->level] + (PetscInt)place, 0x3F};
  }
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const KwIndex cells =
        KwGridRatio(mason->layout->grid, mason->last, cell->level, d) * BlockSize(mason, cell->patch, d);
    at[d] = cell->at[d] / cells;
    home.sides |= (unsigned)((cell->at[d] % cells == 0) | (cell->at[d] % cells == cells - 1) << 1) << 2 * d;
  }
  home.brick = mason->first[mason->last] + (PetscInt)KwSetFind(&mason->blocks, cell->patch, at);
  return home;
}

static PetscErrorCode CreateBatch(const Mason *mason, int samples, KwBatchOrder order, KwList cells, KwBatch **batch)
{
  const KwRule rule = KwRuleUniform(samples);

  PetscCall(KwBatchCreate(mason->layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, order, batch));
  return KwBatchSetList(*batch, cells);
}

static void Describe(const Mason *mason, PetscInt number, KwBrick *brick)
{
  const KwCell *cell = &mason->layout->cells[number];
  const KwPatch *patch = &mason->layout->grid->geometry->patches[cell->patch];

  brick->cell.level = fmax(brick->cell.level, cell->level);
  brick->cell.error = fmax(brick->cell.error, mason->subject->errors[number]);
  brick->subdomain = patch->subdomain;
  for (int s = 0; cell->sides >> s; s++)
    if (cell->sides >> s & 1 && (patch->sides[s].kind == KW_SIDE_BOUNDARY || KwSideIsPeriodic(&patch->sides[s])))
      brick->sides[s] = 1 + patch->sides[s].number;
}

static double Diagonal(const KwBatch *batch, PetscInt lane)
{
  double diagonal = 0;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    double low = INFINITY, high = -INFINITY;
    for (PetscInt q = 0; q < batch->points; q++)
      low = fmin(low, batch->map[d].value[q][lane]), high = fmax(high, batch->map[d].value[q][lane]);
    diagonal = hypot(diagonal, high - low);
  }
  return diagonal;
}

static PetscErrorCode Survey(const Mason *mason)
{
  const KwLayout *layout = mason->layout;
  KwBricks *bricks = mason->bricks;
  KwList cells;
  KwBatch *batch;
  PetscInt single = 0; /* cells are ordered by level, so those that are bricks come first */

  PetscCall(KwCalloc(bricks->count, &bricks->list));
  PetscCall(KwLayoutListCells(layout, KW_MINE, &cells));
  for (PetscInt i = 0; i < cells.count; i++) {
    const KwCell *cell = &layout->cells[cells.items[i]];
    Describe(mason, cells.items[i], &bricks->list[HomeOf(mason, cell).brick]);
    single += !mason->across && cell->level <= mason->last;
  }
  PetscCall(CreateBatch(mason, 3, KW_POSITIONS, (KwList){single, cells.items}, &batch));
  while (KwBatchNext(batch))
    for (PetscInt lane = 0; lane < batch->count; lane++)
      bricks->list[HomeOf(mason, &layout->cells[batch->cells[lane]]).brick].size = Diagonal(batch, lane);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bricks->list,
                             (PetscMPIInt)(bricks->count * (sizeof(KwBrick) / sizeof(double))), MPI_DOUBLE, MPI_MAX,
                             layout->comm));
  return KwBatchDestroy(&batch);
}

/* Large bricks get as many samples as there is room for. */
static PetscErrorCode ShareOutSamples(KwBricks *bricks, double length, size_t most)
{
  PetscCall(KwMalloc(bricks->count, &bricks->samples));
  PetscCall(KwCalloc(bricks->count + 1, &bricks->first));
  for (int across = PARTS_ACROSS; across >= 0; across = across ? 3 * across / 4 : -1) {
    for (PetscInt b = 0; b < bricks->count; b++) {
      int parts = 1;
      while (parts < MOST_PARTS && parts * length < 0.7 * across * bricks->list[b].size) parts *= 2;
      bricks->samples[b] = parts + 1;
      bricks->first[b + 1] = bricks->first[b] + (size_t)(parts + 1) * (parts + 1) * (parts + 1);
    }
    if (bricks->first[bricks->count] <= most) break;
  }
  return 0;
}

/* Whether a cell has a sample of its brick at one of its own. In a single cell, all are. */
static bool Holds(Home home, int samples, PetscInt q)
{
  for (int d = 0; samples == 2 && d < KW_MAX_DIM; d++)
    if (!(home.sides >> (2 * d + (q >> d & 1)) & 1)) return false;
  return true;
}

static bool HoldsAny(Home home)
{
  return home.sides & 0x03 && home.sides & 0x0C && home.sides & 0x30;
}

static void KeepSamples(const Mason *mason, const KwBatch *batch, PetscInt lane)
{
  const KwBricks *bricks = mason->bricks;
  const Home home = HomeOf(mason, &mason->layout->cells[batch->cells[lane]]);

  for (PetscInt q = 0; q < batch->points; q++) {
    const size_t place = bricks->first[home.brick] + (size_t)q;
    if (!Holds(home, bricks->samples[home.brick], q)) continue;
    for (int d = 0; d < KW_MAX_DIM; d++) bricks->values[d][place] = batch->map[d].value[q][lane];
    bricks->values[KW_MAX_DIM + KW_LAYER_U][place] = batch->spline.value[q][lane];
    bricks->values[KW_MAX_DIM + KW_LAYER_GRADIENT][place] = KwGradientSize(batch, q, lane);
  }
}

static PetscErrorCode Sample(const Mason *mason, int samples)
{
  KwList cells;
  KwBatch *batch;
  PetscInt count = 0;

  PetscCall(KwLayoutListCells(mason->layout, KW_MINE, &cells));
  for (PetscInt i = 0; i < cells.count; i++) {
    const KwCell *cell = &mason->layout->cells[cells.items[i]];
    if (samples > 2 && cell->level > mason->last) break;
    const Home home = HomeOf(mason, cell);
    if (mason->bricks->samples[home.brick] == samples && HoldsAny(home)) cells.items[count++] = cells.items[i];
  }
  if (!count) return PetscFree(cells.items);
  PetscCall(CreateBatch(mason, samples, KW_GRADIENTS, (KwList){count, cells.items}, &batch));
  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, mason->subject->solution.pieces);
    for (PetscInt lane = 0; lane < batch->count; lane++) KeepSamples(mason, batch, lane);
  }
  return KwBatchDestroy(&batch);
}

static PetscErrorCode Build(Mason *mason, PetscInt most)
{
  KwBricks *bricks = mason->bricks;

  PetscCall(Plan(mason, most));
  PetscCall(Survey(mason));
  PetscCall(ShareOutSamples(bricks, KwDomainLength(mason->layout->grid->geometry), (size_t)most * SAMPLES_A_BRICK));
  const size_t count = bricks->first[bricks->count];
  for (int v = 0; v < KW_SAMPLE_VALUES; v++) {
    PetscCall(KwMalloc(count, &bricks->values[v]));
    for (size_t i = 0; i < count; i++) bricks->values[v][i] = -INFINITY;
  }
  for (int parts = 1; parts <= MOST_PARTS; parts *= 2) PetscCall(Sample(mason, parts + 1));
  for (int v = 0; v < KW_SAMPLE_VALUES; v++)
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, bricks->values[v], (PetscMPIInt)count, MPI_DOUBLE, MPI_MAX, mason->layout->comm));
  return 0;
}

PetscErrorCode KwBricksCreate(const KwSubject *subject, PetscInt most, KwBricks *bricks)
{
  Mason mason = {.subject = subject, .layout = subject->solution.space->layout, .bricks = bricks};

  *bricks = (KwBricks){0};
  const PetscErrorCode status = Build(&mason, most);
  PetscCall(KwSetClear(&mason.blocks));
  return status;
}

PetscErrorCode KwBricksDestroy(KwBricks *bricks)
{
  for (int v = 0; v < KW_SAMPLE_VALUES; v++) PetscCall(PetscFree(bricks->values[v]));
  PetscCall(PetscFree(bricks->first));
  PetscCall(PetscFree(bricks->samples));
  return PetscFree(bricks->list);
}
