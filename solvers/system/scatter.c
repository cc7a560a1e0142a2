/* From the matrices of a batch's cells to the stencils of their pieces. */
#include "solvers/system/stencils.h"

/* Consecutive lanes whose cells are neighbours along a line, each one piece further than the last. */
typedef struct {
  PetscInt lane, count;
} Stretch;

static Stretch FindStretch(const KwBatch *batch, PetscInt lane)
{
  const PetscInt *first = KwBatchLines(batch, lane);
  Stretch stretch = {lane, 1};

  for (; lane + stretch.count < batch->count; stretch.count++) {
    const PetscInt *next = KwBatchLines(batch, lane + stretch.count);
    for (PetscInt line = 0; line < batch->layout->lines; line++)
      if (next[line] != first[line] + stretch.count) return stretch;
  }
  return stretch;
}

/* Add a block of n by n entries for each cell. `values` is the stencil line of the stretch's first piece. */
KW_INLINE void AddEntries(const KwLanes *block, Stretch stretch, PetscInt n, size_t slots, PetscReal *values)
{
  for (PetscInt cell = 0; cell < stretch.count; cell++)
    for (PetscInt i = 0; i < n; i++)
      for (PetscInt j = 0; j < n; j++)
        values[(cell + i) * slots + j - i + n - 1] += block[i * n + j][stretch.lane + cell];
}

/* The last `by` lanes of a, then the first of b; `by` is 1, 2 or 3. */
#define SHIFT_BY(a, b, by)                                                                                             \
  KW_SHUFFLE(a, b, 8 - (by), 9 - (by), 10 - (by), 11 - (by), 12 - (by), 13 - (by), 14 - (by), 15 - (by))
#define SHIFT(a, b, by) ((by) == 1 ? SHIFT_BY(a, b, 1) : (by) == 2 ? SHIFT_BY(a, b, 2) : SHIFT_BY(a, b, 3))

KW_INLINE void Transpose(KwLanes v[KW_LANES])
{
  KwLanes t[KW_LANES];

#pragma GCC unroll 3
  for (int round = 0; round < 3; round++) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
      t[2 * k] = KW_SHUFFLE(v[k], v[k + 4], 0, 8, 1, 9, 2, 10, 3, 11);
      t[2 * k + 1] = KW_SHUFFLE(v[k], v[k + 4], 4, 12, 5, 13, 6, 14, 7, 15);
    }
    memcpy(v, t, sizeof t);
  }
}

/* The same where a stencil line fits a vector. Once transposed, a row of the block is a vector for each cell, so the
   cells' shares of a piece are summed in registers and stored once. */
KW_INLINE void AddVectors(const KwLanes *block, Stretch stretch, PetscInt n, size_t slots, PetscReal *values)
{
  const KwMask lanes = {0, 1, 2, 3, 4, 5, 6, 7};
  const KwMask chosen = ((stretch.lane - 1 - lanes) & (lanes - stretch.lane - stretch.count)) >> 63;
  KwLanes early[KW_LANES] = {{0}}, late[KW_LANES] = {{0}}; /* by slot: pieces 0 to 7 from the first lane's, and 8 on */

#pragma GCC unroll 4
  for (PetscInt i = 0; i < n; i++) {
#pragma GCC unroll 4
    for (PetscInt j = 0; j < n; j++) {
      const KwLanes zero = {0}, entry = (KwLanes)((KwMask)block[i * n + j] & chosen);
      early[j - i + n - 1] += i ? SHIFT(zero, entry, i) : entry;
      if (i) late[j - i + n - 1] += SHIFT(entry, zero, i);
    }
  }
  Transpose(early);
  Transpose(late);
#pragma GCC unroll 11
  for (PetscInt piece = 0; piece < KW_LANES + n - 1; piece++)
    if (piece >= stretch.lane && piece < stretch.lane + stretch.count + n - 1)
      *(KwLanes *)(values + (piece - stretch.lane) * slots) += piece < KW_LANES ? early[piece] : late[piece - KW_LANES];
}

/* n is the number of pieces in a line of a cell; as a constant, it unrolls the blocks. */
KW_INLINE void AddStretch(KwStencils *stencils, const KwBatch *batch, Stretch stretch, const KwLanes *matrices,
                          PetscInt n, bool vectors)
{
  const PetscInt lines = batch->layout->lines, width = 2 * n - 1, *start = KwBatchLines(batch, stretch.lane);
  const size_t slots = (size_t)stencils->lines * width;

  for (PetscInt b = 0; b < lines; b++) {
    for (PetscInt a = 0; a < lines; a++) {
      const KwLanes *block = matrices + stencils->pair_entry[a * lines + b];
      PetscReal *values = stencils->values[start[a]] + stencils->pair_line[a * lines + b] * width;
      if (vectors) AddVectors(block, stretch, n, slots, values);
      else AddEntries(block, stretch, n, slots, values);
    }
  }
}

KW_VECTORISED static void AddNarrow(KwStencils *stencils, const KwBatch *batch, Stretch stretch,
                                    const KwLanes *matrices)
{
  if (batch->basis.size[0] == 3) AddStretch(stencils, batch, stretch, matrices, 3, true);
  else AddStretch(stencils, batch, stretch, matrices, 4, true);
}

/* Vectors would overlap the stores of the cell before, and stall. */
KW_SCALAR static void AddAny(KwStencils *stencils, const KwBatch *batch, Stretch stretch, const KwLanes *matrices)
{
  switch (batch->basis.size[0]) {
  case 3: AddStretch(stencils, batch, stretch, matrices, 3, false); break;
  case 4: AddStretch(stencils, batch, stretch, matrices, 4, false); break;
  default: AddStretch(stencils, batch, stretch, matrices, batch->basis.size[0], false);
  }
}

void KwStencilsAdd(KwStencils *stencils, const KwBatch *batch, const KwLanes *matrices)
{
  const bool narrow = (batch->basis.size[0] == 3 || batch->basis.size[0] == 4) && KwHasWideVectors();

  for (Stretch stretch = {0}; stretch.lane + stretch.count < batch->count;) {
    stretch = FindStretch(batch, stretch.lane + stretch.count);
    const PetscInt last_line = KwBatchLines(batch, stretch.lane)[batch->layout->lines - 1]; /* the lines rise */
    const size_t pieces = (size_t)stretch.count + batch->basis.size[0] - 1;
    KwStencilsClear(stencils, stencils->values[last_line] + pieces * stencils->lines * stencils->width);
    (narrow && stretch.count > 2 ? AddNarrow : AddAny)(stencils, batch, stretch, matrices);
  }
}
