/* The functions in terms of the pieces.

   On the active cells of level l live functions of generations up to l + 1. Those up to l are splines of that level,
   with one coefficient for each piece. One of generation l + 1 has knots that the level lacks, and other coefficients
   on either side of them. So the cells share their pieces, unless a piece reaches across such knots. */
#include "space/bisection/bisection.h"

/* One factor of a function on one cell. Few are different, so they are remembered. */
enum { MEMO_BITS = 10 };
typedef struct {
  uint64_t shape;  /* see NameShape; never 0 */
  KwIndex cell;    /* counted from the start of the support */
  PetscInt lo, hi; /* the coefficients outside this range are 0 */
  PetscReal coefficients[KW_MAX_ORDER];
} Factor;

typedef struct {
  const KwBasis *basis;
  KwLayout *layout;
  PetscInt *plain;           /* for each function, the piece that it is on all its cells, or -1 */
  PetscInt *last_node;       /* for each piece, 1 + the last node that has an entry for it */
  KwSparse transpose;        /* nodes by pieces */
  PetscInt function, length; /* whose row is being written, and the entries so far */
  KwKnots knots[2];
  Factor (*memo)[2];
} Extraction;

typedef struct {
  PetscInt direction;
  KwIndex lo, hi; /* are added to a range's ends */
} Offset;

static void OffsetRange(const void *context, PetscInt patch, PetscInt d, KwIndex *lo, KwIndex *hi)
{
  const Offset *offset = context;

  (void)patch;
  *lo += d == offset->direction ? offset->lo : 0;
  *hi += d == offset->direction ? offset->hi : 0;
}

/* The cells that lie beyond inserted knots, and have a piece that also lives on a whole cell before them. */
static PetscErrorCode FindPrivateCells(const KwBasis *basis, PetscInt level, KwSet *cells)
{
  const PetscInt d = level % 2, p = basis->grid->degree[d];
  const KwSet *inserted = &basis->inserted[level];
  KwSet before = {0};

  PetscCall(KwSetMap(inserted, d + 1, OffsetRange, &(Offset){d, -1, -1}, &before));
  PetscCall(KwSetDifference(&before, inserted, &before));
  PetscCall(KwSetMap(&before, d + 1, OffsetRange, &(Offset){d, 1, p}, cells));
  PetscCall(KwSetDifference(cells, inserted, cells));
  PetscCall(KwMapDirection(basis->grid, level, 1 - d, KW_TO_SUPPORT, cells, cells));
  return KwSetClear(&before);
}

static PetscErrorCode AddPrivatePieces(KwLayout *layout, PetscInt level, const KwSet *cells)
{
  const PetscInt width = layout->grid->degree[0] + 1;

  for (KwCursor c = KwSetBegin(cells); KwSetNext(&c);) {
    const KwIndex cell = layout->first_cell[level] + KwSetFind(&layout->view[level], 0, c.at);
    for (PetscInt line = 0; line < layout->lines; line++) {
      layout->line_start[cell * layout->lines + line] = layout->piece_count;
      PetscCall(PetscIntCast((PetscInt64)layout->piece_count + width, &layout->piece_count));
    }
  }
  return 0;
}

/* Number the pieces of a level, and find the functions that are just one of them. */
static PetscErrorCode AddPieces(Extraction *extraction, PetscInt level)
{
  const KwBasis *basis = extraction->basis;
  KwLayout *layout = extraction->layout;
  PetscInt *plain = extraction->plain + basis->first[level];
  KwSet sets[4] = {{0}}, *shared = &sets[0], *others = &sets[1], *pieces = &sets[2], *own = &sets[3];

  PetscCall(KwSetIntersection(&layout->view[level], &layout->mesh->active[level], shared));
  PetscCall(FindPrivateCells(basis, level, own));
  PetscCall(KwSetIntersection(own, shared, own));
  PetscCall(KwSetDifference(shared, own, shared));
  PetscCall(KwGridMap(basis->grid, KW_TOUCHING, level, shared, pieces));
  KwLayoutSharePieces(layout, level, shared, pieces, layout->piece_count);
  KwSetLocate(&basis->born[level], pieces, layout->piece_count, plain);
  PetscCall(PetscIntCast(layout->piece_count + pieces->size, &layout->piece_count));
  PetscCall(AddPrivatePieces(layout, level, own));

  PetscCall(KwSetDifference(&layout->view[level], shared, others));
  PetscCall(KwGridMap(basis->grid, KW_TOUCHING, level, others, others));
  PetscInt *disturbed;
  PetscCall(KwMalloc(basis->born[level].size, &disturbed));
  KwSetLocate(&basis->born[level], others, 0, disturbed);
  for (KwIndex i = 0; i < basis->born[level].size; i++)
    if (disturbed[i] >= 0 || basis->functions[basis->first[level] + i].mixed) plain[i] = -1;
  PetscCall(PetscFree(disturbed));
  return KwSetsClear(4, sets);
}

/* A number that two factors share only if they look the same from the cells of their supports. Those near the end of
   a span of the geometry get one of their own. */
static uint64_t NameShape(const Extraction *extraction, PetscInt level, PetscInt d, const KwBox *support)
{
  const KwKnots *knots = &extraction->knots[d];
  const KwAxis *axis = knots->axis;
  const PetscInt p = axis->degree, axis_level = KwGridAxisLevel(extraction->basis->grid, level, d);
  const KwIndex before = support->lo[d] - p - 1, after = support->hi[d] + p;

  if (before < 0 || after >= KwAxisCellCount(axis, axis_level) ||
      KwAxisSpan(axis, axis_level, before) != KwAxisSpan(axis, axis_level, after))
    return ~((uint64_t)extraction->function << 8 | (uint64_t)level);
  const KwIndex copy = knots->index[0] - KwAxisFirstFunction(axis, knots->level, knots->breakpoint[0]);
  const PetscInt depth = axis_level + 1 - knots->level;
  return KwKnotsMask(knots) | (uint64_t)copy << 32 | (uint64_t)(knots->breakpoint[0] % 2) << 40 | (uint64_t)depth << 48;
}

static const Factor *GetFactor(Extraction *extraction, PetscInt level, PetscInt d, uint64_t shape, KwIndex first,
                               KwIndex cell)
{
  const uint64_t slot = (shape * 0x9E3779B97F4A7C15U >> (64 - MEMO_BITS)) + (uint64_t)(cell - first);
  Factor *factor = &extraction->memo[slot % (1 << MEMO_BITS)][d];
  const KwGrid *grid = extraction->basis->grid;

  if (factor->shape == shape && factor->cell == cell - first) return factor;
  KwKnotsOnCell(&extraction->knots[d], KwGridAxisLevel(grid, level, d), cell, factor->coefficients);
  factor->shape = shape;
  factor->cell = cell - first;
  factor->lo = 0;
  factor->hi = grid->degree[d] + 1;
  while (factor->lo < factor->hi && factor->coefficients[factor->lo] == 0) factor->lo++;
  while (factor->lo < factor->hi && factor->coefficients[factor->hi - 1] == 0) factor->hi--;
  return factor;
}

static PetscErrorCode AddCell(Extraction *extraction, PetscInt cell, const Factor *x, const Factor *y)
{
  const PetscInt *start = extraction->layout->line_start + (size_t)cell * extraction->layout->lines;
  const PetscInt stamp = extraction->transpose.rows + 1;
  PetscInt length = extraction->length;
  KwRowBuffer row;

  PetscCall(KwSparseBeginRow(&extraction->transpose, length + KW_MAX_ORDER * KW_MAX_ORDER, &row));
  for (PetscInt j = y->lo; j < y->hi; j++) {
    for (PetscInt i = x->lo; i < x->hi; i++) {
      if (extraction->last_node[start[j] + i] == stamp) continue;
      extraction->last_node[start[j] + i] = stamp;
      row.column[length] = start[j] + i;
      row.value[length] = x->coefficients[i] * y->coefficients[j];
      length += row.value[length] != 0;
    }
  }
  extraction->length = length;
  return 0;
}

/* Add the entries for the active cells of a level; `deeper` says whether the support also has refined ones. */
static PetscErrorCode AddLevel(Extraction *extraction, PetscInt level, bool *deeper)
{
  const KwLayout *layout = extraction->layout;
  KwScan scan = {.set = &layout->view[level], .box = KwKnotsSupport(layout->grid, extraction->knots, level)};
  const uint64_t shapes[] = {NameShape(extraction, level, 0, &scan.box), NameShape(extraction, level, 1, &scan.box)};

  *deeper = false;
  while (KwScanNext(&scan)) {
    PetscInt cell = layout->first_cell[level] + (PetscInt)scan.place;
    for (KwIndex x = scan.lo; x < scan.hi; x++, cell++) {
      if (!(layout->cells[cell].flags & KW_ACTIVE)) {
        *deeper = true;
        continue;
      }
      PetscCall(AddCell(extraction, cell, GetFactor(extraction, level, 0, shapes[0], scan.box.lo[0], x),
                        GetFactor(extraction, level, 1, shapes[1], scan.box.lo[1], scan.row)));
    }
  }
  return 0;
}

/* Write a function's row, which stays empty if the function is out of view. */
static PetscErrorCode WriteRow(Extraction *extraction, PetscInt index)
{
  const KwFunction *function = &extraction->basis->functions[index];
  bool deeper = true;

  extraction->function = index;
  extraction->length = 0;
  if (extraction->plain[index] >= 0) {
    KwRowBuffer row;
    PetscCall(KwSparseBeginRow(&extraction->transpose, 1, &row));
    row.column[0] = extraction->plain[index];
    row.value[0] = 1;
    extraction->length = 1;
    return 0;
  }
  for (PetscInt d = 0; d < 2; d++) KwFunctionKnots(extraction->basis->grid, function, d, &extraction->knots[d]);
  for (PetscInt l = KwFunctionFirstLevel(function); deeper && l < extraction->layout->levels; l++)
    PetscCall(AddLevel(extraction, l, &deeper));
  return 0;
}

static PetscErrorCode AddNodes(Extraction *extraction, const bool mine[])
{
  const KwBasis *basis = extraction->basis;
  KwLayout *layout = extraction->layout;

  PetscCall(KwMalloc(basis->size, &layout->key));
  PetscCall(KwMalloc(basis->size, &layout->node_flags));
  PetscCall(KwMalloc(basis->size, &layout->node_level));
  for (PetscInt i = 0; i < layout->key_count; i++) {
    if (basis->functions[i].place < 0) continue;
    PetscCall(WriteRow(extraction, i));
    if (!extraction->length) continue;
    KwSparseEndRow(&extraction->transpose, extraction->length);
    layout->key[layout->node_count] = i;
    layout->node_flags[layout->node_count] = mine[i] ? KW_MINE | KW_COMPLETE : KW_ACTIVE;
    layout->node_level[layout->node_count++] = (uint8_t)basis->functions[i].generation;
  }
  return 0;
}

static PetscErrorCode FindPieceNodes(KwLayout *layout)
{
  const KwSparse *matrix = &layout->extraction;

  PetscCall(KwMalloc(layout->piece_count, &layout->piece_node));
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) {
    const PetscInt k = matrix->start[piece];
    layout->piece_node[piece] = matrix->start[piece + 1] == k + 1 && matrix->value[k] == 1 ? matrix->column[k] : -1;
  }
  return 0;
}

PetscErrorCode KwBisectionLayOut(KwSpace space, const KwSet owned[], KwLayout *layout)
{
  const KwBasis *basis = KwSpaceBisectionBasis(space);
  Extraction extraction = {.basis = basis, .layout = layout};
  bool *mine;

  layout->key_count = basis->first[basis->levels];
  PetscCall(KwCalloc(layout->key_count, &mine));
  PetscCall(KwBisectionSetCells(space, owned, mine, layout));
  PetscCall(KwMalloc(layout->key_count, &extraction.plain));
  for (PetscInt l = 0; l < layout->levels; l++) PetscCall(AddPieces(&extraction, l));
  PetscCall(KwCalloc(layout->piece_count, &extraction.last_node));
  PetscCall(KwSparseCreate(basis->size, 4 * (size_t)layout->piece_count, &extraction.transpose));
  PetscCall(PetscCalloc1(1 << MEMO_BITS, &extraction.memo));
  PetscCall(AddNodes(&extraction, mine));
  PetscCall(PetscFree(extraction.memo));
  PetscCall(KwSparseTranspose(&extraction.transpose, layout->piece_count, &layout->extraction));
  PetscCall(KwSparseDestroy(&extraction.transpose));
  PetscCall(PetscFree(extraction.last_node));
  PetscCall(PetscFree(extraction.plain));
  PetscCall(PetscFree(mine));
  return FindPieceNodes(layout);
}
