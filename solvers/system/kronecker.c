#include "solvers/system/kronecker.h"

#include <petsc/private/hashmap.h>

/* Of a piece, one bit for each line of a cell: whether a cell that counts has that line begin with it. So the words of
   a piece and of the p before it tell which of its cells count. */
typedef uint64_t Beginnings;

enum { MOST_LINES = 64, PADDED_WIDTH = 3 * KW_LANES };
static const PetscReal SAME_TERM = 1e-13; /* relative; what the rounding of the control points leaves of equal ones */

/* What a stencil depends on. For a univariate cell matrix, `at` has the direction and the cell, and `cells` is 0. */
typedef struct {
  KwIndex patch, level, at[KW_MAX_DIM];
  Beginnings cells[KW_MAX_ORDER]; /* by the piece's index on the cell */
} Key;

static PetscHash_t HashKey(Key key)
{
  uint64_t hash = (uint64_t)(key.patch * KW_MAX_LEVELS + key.level);

  for (int d = 0; d < KW_MAX_DIM; d++) hash = hash * 1000003 + (uint64_t)key.at[d];
  for (int i = 0; i < KW_MAX_ORDER; i++) hash = hash * 1000003 + key.cells[i];
  return PetscHash_UInt64(hash);
}

static bool SameKey(Key a, Key b)
{
  return !memcmp(&a, &b, sizeof a);
}

typedef PetscReal *Values;
PETSC_HASH_MAP(HMapValues, Key, Values, HashKey, SameKey, NULL) // NOLINT: PETSc's code

struct KwKroneckerMemo {
  PetscHMapValues known;
  KwArena matrices;
  KwPool pool;
  KwLanes *padded; /* a stencil whose lines are whole vectors, and then one plane of it */
};

/* --- Which patches it serves --- */

static PetscReal CellWidth(const KwAxis *axis, PetscInt level, KwIndex cell)
{
  const PetscInt span = KwAxisSpan(axis, level, cell);

  return (axis->breaks[span + 1] - axis->breaks[span]) / (PetscReal)axis->span_cells[level];
}

static void ReadTerms(const KwForm *form, PetscInt lane, KwKroneckerPatch *patch)
{
  const KwBatch *batch = form->batch;
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  PetscReal width[1 + KW_MAX_DIM] = {1}, volume = 1;

  for (PetscInt d = 0; d < batch->dim; d++) {
    width[1 + d] = CellWidth(&batch->layout->grid->axes[cell->patch][d], cell->level, cell->at[d]);
    volume *= width[1 + d] * batch->rules[d].weight[0];
  }
  for (PetscInt r = KW_VALUE; r < batch->dim; r++) {
    for (PetscInt c = KW_VALUE; c < batch->dim; c++) {
      KwLanes term = {0};
      if (KwFormHasTerm(form, r, c)) KwFormTerm(form, r, c, 1, &term);
      patch->terms[1 + r][1 + c] = term[lane] / volume * width[1 + r] * width[1 + c];
    }
  }
}

static bool HaveSameTerms(const KwKroneckerPatch *a, const KwKroneckerPatch *b)
{
  for (int r = 0; r <= KW_MAX_DIM; r++)
    for (int c = 0; c <= KW_MAX_DIM; c++)
      if (!(fabs(a->terms[r][c] - b->terms[r][c]) <=
            SAME_TERM * sqrt(fabs(a->terms[r][r])) * sqrt(fabs(a->terms[c][c]))))
        return false;
  return true;
}

static PetscErrorCode CompareTerms(KwForm *form, void *context)
{
  KwKroneckerPatch *patch = &((KwKronecker *)context)->patches[form->batch->patch_number];

  PetscCall(KwFormPrepareTerms(form));
  for (PetscInt lane = 0; lane < form->batch->count; lane++) {
    KwKroneckerPatch here = {.serves = KwFormIsConstant(form), .seen = true};
    ReadTerms(form, lane, &here);
    if (!patch->seen) *patch = here;
    patch->serves = patch->serves && HaveSameTerms(patch, &here);
  }
  return 0;
}

static bool InSameSpan(const KwGrid *grid, const KwCell *a, const KwCell *b)
{
  bool same = a->patch == b->patch;

  for (PetscInt d = 0; d < grid->dim && same; d++) {
    const KwAxis *axis = &grid->axes[a->patch][d];
    same = KwAxisSpan(axis, a->level, a->at[d]) == KwAxisSpan(axis, b->level, b->at[d]);
  }
  return same;
}

/* At least one active cell of each span in view, on the affine patches. */
static PetscErrorCode ListSamples(const KwLayout *layout, KwList *samples)
{
  const KwCell *last = NULL;

  PetscCall(KwMalloc(layout->cell_count, &samples->items));
  for (const KwCell *cell = layout->cells; cell < layout->cells + layout->cell_count; cell++) {
    if (!(cell->flags & KW_ACTIVE) || !layout->grid->geometry->patches[cell->patch].affine) continue;
    if (last && InSameSpan(layout->grid, last, cell)) continue;
    samples->items[samples->count++] = (PetscInt)(cell - layout->cells);
    last = cell;
  }
  return 0;
}

PetscErrorCode KwKroneckerCreate(KwQuadrature quadrature, KwKronecker *kronecker)
{
  const KwLayout *layout = quadrature.layout;
  const PetscInt *degree = layout->grid->degree;
  KwList samples = {0};

  *kronecker = (KwKronecker){0};
  PetscCall(KwCalloc(layout->grid->geometry->patch_count, &kronecker->patches));
  if (!layout->multilevel || layout->lines > MOST_LINES) return 0;
  for (PetscInt d = 0; d < layout->grid->dim; d++) kronecker->rules[d] = KwRuleGauss(quadrature.points[d]);
  PetscCall(PetscNew(&kronecker->memo));
  PetscCall(PetscHMapValuesCreate(&kronecker->memo->known));
  PetscCall(KwPoolTake(&kronecker->memo->pool,
                       (size_t)(2 * degree[2] + 2) * (2 * degree[1] + 1) * PADDED_WIDTH / KW_LANES,
                       &kronecker->memo->padded));
  PetscCall(ListSamples(layout, &samples));
  const PetscErrorCode status =
      KwWalk(quadrature, (KwRoute){KW_CELLS_WITHIN, KW_GRADIENTS, .cells = &samples}, CompareTerms, kronecker);
  PetscCall(PetscFree(samples.items));
  return status;
}

PetscErrorCode KwKroneckerDestroy(KwKronecker *kronecker)
{
  if (kronecker->memo) {
    PetscCall(PetscHMapValuesDestroy(&kronecker->memo->known));
    PetscCall(KwArenaDestroy(&kronecker->memo->matrices));
    PetscCall(KwPoolDestroy(&kronecker->memo->pool));
  }
  PetscCall(PetscFree(kronecker->memo));
  return PetscFree(kronecker->patches);
}

/* --- One stencil --- */

/* A univariate B-spline's integrals over one cell against its neighbours, by slot: [its derivative][theirs]. */
typedef PetscReal Share[2][2][PADDED_WIDTH];

/* The shares of all B-splines on a cell. */
static void IntegrateCell(const KwAxis *axis, PetscInt level, KwIndex cell, const KwRule *rule, Share shares[])
{
  const PetscInt p = axis->degree;
  const PetscReal width = CellWidth(axis, level, cell), scale[] = {width, 1, 1 / width};
  PetscReal knots[2 * KW_MAX_DEGREE], values[2][KW_MAX_ORDER];

  memset(shares, 0, (size_t)(p + 1) * sizeof *shares);
  KwAxisLocalKnots(axis, level, cell, knots);
  for (PetscInt q = 0; q < rule->count; q++) {
    for (int a = 0; a < 2; a++) KwBsplineEvaluate(p, knots, a, rule->point[q], values[a]);
    for (PetscInt i = 0; i <= p; i++)
      for (int a = 0; a < 2; a++)
        for (int b = 0; b < 2; b++)
          for (PetscInt j = 0; j <= p; j++)
            shares[i][a][b][p - i + j] += rule->weight[q] * scale[a + b] * (values[a][i] * values[b][j]);
  }
}

/* A piece's shares in one direction, by its index on the cell. They are NULL for an index that it has on none. */
static PetscErrorCode FindShares(KwKronecker *kronecker, const KwGrid *grid, const Key *piece, PetscInt d,
                                 Share *shares[])
{
  static Share one = {{{1}}};
  const KwAxis *axis = &grid->axes[piece->patch][d];
  const PetscInt level = (PetscInt)piece->level;

  shares[0] = d < grid->dim ? NULL : &one;
  if (d >= grid->dim) return 0;
  const KwIndex end = KwAxisBreakpoint(axis, level, piece->at[d] + axis->degree + 1);
  for (KwIndex cell = KwAxisBreakpoint(axis, level, piece->at[d]); cell < end; cell++) {
    const Key key = {piece->patch, level, {d, cell}, {0}};
    PetscReal *found;
    PetscCall(PetscHMapValuesGet(kronecker->memo->known, key, &found));
    if (!found) {
      PetscCall(KwArenaAllocate(&kronecker->memo->matrices, (size_t)(axis->degree + 1) * sizeof(Share), &found));
      IntegrateCell(axis, level, cell, &kronecker->rules[d], (Share *)found);
      PetscCall(PetscHMapValuesSet(kronecker->memo->known, key, found));
    }
    const KwIndex index = piece->at[d] - KwAxisFirstFunction(axis, level, cell);
    shares[index] = (Share *)found + index;
  }
  return 0;
}

/* Add the term (r, c) by sum factorisation: over the cells of a line, the lines of a plane, and the planes. */
KW_VECTORISED static void AddTerm(const PetscInt degree[], const Beginnings cells[], Share *shares[][KW_MAX_ORDER],
                                  PetscInt r, PetscInt c, PetscReal term, KwLanes *stencil)
{
  const PetscInt vectors = 2 * degree[0] / KW_LANES + 1, size = (2 * degree[1] + 1) * vectors;
  KwLanes *plane = stencil + (2 * degree[2] + 1) * size;
  Beginnings any = 0;

  for (PetscInt i = 0; i <= degree[0]; i++) any |= cells[i];
  for (PetscInt k = 0, line = 0; k <= degree[2]; k++, line += degree[1] + 1) {
    if (!(any >> line & KwLowBits(degree[1] + 1))) continue;
    for (PetscInt v = 0; v < size; v++) plane[v] = (KwLanes){0};
    for (PetscInt j = 0; j <= degree[1]; j++) {
      for (PetscInt v = 0; v < vectors && any >> (line + j) & 1; v++) {
        const PetscReal *across = (*shares[1][j])[r == 1][c == 1];
        KwLanes along = {0};
        for (PetscInt i = 0; i <= degree[0]; i++)
          if (cells[i] >> (line + j) & 1) along += ((const KwLanes *)(*shares[0][i])[r == 0][c == 0])[v];
        for (PetscInt slot = degree[1] - j; slot <= 2 * degree[1] - j; slot++)
          plane[slot * vectors + v] += across[slot] * along;
      }
    }
    for (PetscInt slot = degree[2] - k; slot <= 2 * degree[2] - k; slot++) {
      const PetscReal factor = term * (*shares[2][k])[r == 2][c == 2][slot];
      for (PetscInt v = 0; v < size; v++) stencil[slot * size + v] += factor * plane[v];
    }
  }
}

static PetscErrorCode Compute(KwKronecker *kronecker, const Key *key, const KwStencils *stencils, PetscReal values[])
{
  const KwGrid *grid = stencils->layout->grid;
  const KwKroneckerPatch *patch = &kronecker->patches[key->patch];
  const PetscInt vectors = (stencils->width - 1) / KW_LANES + 1;
  KwLanes *padded = kronecker->memo->padded;
  Share *shares[KW_MAX_DIM][KW_MAX_ORDER] = {{NULL}};

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) PetscCall(FindShares(kronecker, grid, key, d, shares[d]));
  PetscCall(PetscArrayzero(padded, stencils->lines * vectors));
  for (PetscInt r = KW_VALUE; r < grid->dim; r++)
    for (PetscInt c = KW_VALUE; c < grid->dim; c++)
      if (patch->terms[1 + r][1 + c] != 0)
        AddTerm(grid->degree, key->cells, shares, r, c, patch->terms[1 + r][1 + c], padded);
  for (PetscInt line = 0; line < stencils->lines; line++)
    memcpy(values + line * stencils->width, padded + line * vectors, (size_t)stencils->width * sizeof *values);
  return 0;
}

static PetscErrorCode Find(KwKronecker *kronecker, const Key *key, const KwStencils *stencils, PetscReal **values)
{
  PetscCall(PetscHMapValuesGet(kronecker->memo->known, *key, values));
  if (*values) return 0;
  PetscCall(KwArenaTake(stencils->store, stencils->lines * stencils->width, values));
  PetscCall(Compute(kronecker, key, stencils, *values));
  return PetscHMapValuesSet(kronecker->memo->known, *key, *values);
}

/* --- The pieces of a level --- */

/* The first B-spline of its span whose neighbours look the same as this one's. `end` gets one beyond the last of those
   right after it that have the same answer. */
static KwIndex TypicalFunction(const KwAxis *axis, PetscInt level, KwIndex function, KwIndex *end)
{
  const KwIndex cell = KwAxisBreakpoint(axis, level, function), size = axis->span_cells[level];
  const KwIndex within = cell - KwAxisSpan(axis, level, cell) * size, spare = size - 2 * axis->degree - within;
  const bool regular = within >= axis->degree && spare >= 0;

  *end = function + 1 + (regular && axis->multiplicity == 1 ? spare : 0);
  return regular ? function - (within - axis->degree) * axis->multiplicity : function;
}

/* `added` and `all` begin at the run's first piece: the cells to add, and these with those added before. */
static PetscErrorCode AddRun(KwKronecker *kronecker, PetscInt level, const KwRun *run, const Beginnings added[],
                             const Beginnings all[], KwStencils *stencils)
{
  const KwAxis *axes = stencils->layout->grid->axes[run->patch];
  const PetscInt p = axes->degree, first = stencils->layout->first_piece[level] + (PetscInt)run->place;
  Key key = {run->patch, level, {0}, {0}};
  PetscReal *values = NULL;
  KwIndex end;

  for (PetscInt d = 1; d < stencils->layout->grid->dim; d++)
    key.at[d] = TypicalFunction(&axes[d], level, run->at[d], &end);
  end = 0;
  for (PetscInt n = 0, last_added = -KW_MAX_ORDER; n < run->end - run->at[0]; n++) {
    if (added[n]) last_added = n;
    if (n - last_added > p) continue;
    const Beginnings *cells = (stencils->alone[first + n] ? added : all) + n;
    const KwIndex typical = run->at[0] + n < end ? key.at[0] : TypicalFunction(axes, level, run->at[0] + n, &end);
    bool same = typical == key.at[0];
    for (PetscInt i = 0; i <= p; i++) same &= key.cells[i] == cells[-i];
    if (!values || !same) {
      key.at[0] = typical;
      for (PetscInt i = 0; i <= p; i++) key.cells[i] = cells[-i];
      PetscCall(Find(kronecker, &key, stencils, &values));
    }
    if (!stencils->alone[first + n]) stencils->values[first + n] = values;
    else
      for (PetscInt slot = 0; slot < stencils->lines * stencils->width; slot++)
        stencils->values[first + n][slot] += values[slot];
  }
  return 0;
}

/* Note the active cells of a level, or the others. */
static void NoteCells(const KwLayout *layout, PetscInt level, unsigned active, Beginnings beginnings[])
{
  const PetscInt lines = layout->lines, first_piece = layout->first_piece[level];

  for (PetscInt cell = layout->first_cell[level]; cell < layout->first_cell[level + 1]; cell++) {
    const PetscInt *start = layout->line_start + (size_t)cell * lines;
    if ((layout->cells[cell].flags & KW_ACTIVE) != active) continue;
    for (PetscInt line = 0; line < lines; line++) beginnings[start[line] - first_piece] |= (Beginnings)1 << line;
  }
}

PetscErrorCode KwKroneckerAdd(KwKronecker *kronecker, PetscInt level, bool refined, KwStencils *stencils)
{
  const KwLayout *layout = stencils->layout;
  const KwSet *pieces = &layout->pieces[level];
  PetscErrorCode status = 0;
  Beginnings *room;
  bool any = false;

  for (PetscInt r = 0; r < pieces->count; r++) any |= kronecker->patches[pieces->runs[r].patch].serves;
  if (!any) return 0;
  const size_t size = KW_MAX_DEGREE + (size_t)pieces->size;
  PetscCall(KwCalloc((1 + refined) * size, &room));
  Beginnings *added = room + KW_MAX_DEGREE, *all = added + refined * size;
  NoteCells(layout, level, KW_ACTIVE, all);
  if (refined) NoteCells(layout, level, 0, added);
  for (PetscInt piece = 0; refined && piece < pieces->size; piece++) all[piece] |= added[piece];
  for (const KwRun *run = pieces->runs; run < pieces->runs + pieces->count && !status; run++)
    if (kronecker->patches[run->patch].serves)
      status = AddRun(kronecker, level, run, added + run->place, all + run->place, stencils);
  PetscCall(PetscFree(room));
  return status;
}
