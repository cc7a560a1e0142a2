#include "solvers/system/stencils.h"

static PetscErrorCode PairLines(KwStencils *stencils)
{
  const PetscInt *degree = stencils->layout->grid->degree, lines = stencils->layout->lines;
  const PetscInt n0 = degree[0] + 1, n1 = degree[1] + 1, n2 = degree[2] + 1;

  PetscCall(PetscMalloc2(lines * lines, &stencils->pair_line, lines * lines, &stencils->pair_entry));
  for (PetscInt a = 0; a < lines; a++) {
    for (PetscInt b = 0; b < lines; b++) {
      stencils->pair_line[a * lines + b] =
          (b / n1 - a / n1 + degree[2]) * (2 * degree[1] + 1) + b % n1 - a % n1 + degree[1];
      stencils->pair_entry[a * lines + b] = ((a / n1 * n2 + b / n1) * n1 * n1 + a % n1 * n1 + b % n1) * n0 * n0;
    }
  }
  return 0;
}

static bool HasPieces(const KwLayout *layout, PetscInt cell)
{
  return layout->multilevel || layout->cells[cell].flags & KW_ACTIVE;
}

/* The first of a cell's pieces in a line that the cell before it has not had. */
static PetscInt FirstNewPiece(const KwLayout *layout, PetscInt cell)
{
  const PetscInt *start = layout->line_start + (size_t)cell * layout->lines;

  return cell && HasPieces(layout, cell - 1) && start[0] == start[-layout->lines] + 1 ? layout->grid->degree[0] : 0;
}

/* The cells give the next piece in directions 1 and 2, both ways. */
static void LinkPieces(KwStencils *stencils, PetscInt d)
{
  const KwLayout *layout = stencils->layout;
  const PetscInt *degree = layout->grid->degree, across = degree[1] + 1, p = degree[0];
  const PetscInt next_line = d == 1 ? 1 : across, step = d == 1 ? 1 : 2 * degree[1] + 1;
  const size_t lines = (size_t)stencils->lines;
  PetscInt *middle = stencils->neighbours + lines / 2;

  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    if (!HasPieces(layout, cell)) continue;
    const PetscInt first = FirstNewPiece(layout, cell);
    for (PetscInt k = 0; k <= degree[2] - (d == 2); k++) {
      const PetscInt *start = layout->line_start + (size_t)cell * layout->lines + k * across;
      for (PetscInt j = 0; j < across - (d == 1); j++) {
        for (PetscInt i = first; i <= p; i++) {
          middle[(start[j] + i) * lines + step] = start[j + next_line] + i;
          middle[(start[j + next_line] + i) * lines - step] = start[j] + i;
        }
      }
    }
  }
}

/* Go on from the entry at `line`, in steps of one line of the stencil or several, both ways. */
static inline void FollowLinks(const KwStencils *stencils, PetscInt steps, PetscInt step, PetscInt *line)
{
  const size_t lines = (size_t)stencils->lines;
  const PetscInt *middle = stencils->neighbours + lines / 2;

  for (PetscInt k = 1, up = *line, down = *line; k <= steps; k++) {
    line[k * step] = up = up < 0 ? -1 : middle[up * lines + step];
    line[-k * step] = down = down < 0 ? -1 : middle[down * lines - step];
  }
}

static PetscErrorCode FindNeighbours(KwStencils *stencils)
{
  const KwLayout *layout = stencils->layout;
  const PetscInt *degree = layout->grid->degree, across = 2 * degree[1] + 1;
  const size_t lines = (size_t)stencils->lines;

  PetscCall(KwMalloc(layout->piece_count * lines, &stencils->neighbours));
  memset(stencils->neighbours, -1, layout->piece_count * lines * sizeof *stencils->neighbours);
  for (PetscInt d = 1; d < layout->grid->dim; d++) LinkPieces(stencils, d);
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) {
    PetscInt *middle = stencils->neighbours + piece * lines + lines / 2;
    *middle = piece;
    FollowLinks(stencils, degree[2], across, middle);
    for (PetscInt k = -degree[2]; k <= degree[2]; k++) FollowLinks(stencils, degree[1], 1, middle + k * across);
  }
  return 0;
}

/* In one array, so that consecutive pieces have consecutive stencils. */
static PetscErrorCode AllocateOwnValues(KwStencils *stencils, const bool takes_matrix[])
{
  const KwLayout *layout = stencils->layout;
  const size_t slots = (size_t)stencils->lines * stencils->width;
  size_t count = 0;

  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    if (!takes_matrix[cell] || !HasPieces(layout, cell)) continue;
    const PetscInt first = cell && takes_matrix[cell - 1] ? FirstNewPiece(layout, cell) : 0;
    const PetscInt *start = layout->line_start + (size_t)cell * layout->lines;
    for (PetscInt line = 0; line < layout->lines; line++)
      for (PetscInt i = first; i <= layout->grid->degree[0]; i++) stencils->alone[start[line] + i] = true;
  }
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) count += stencils->alone[piece];
  PetscCall(KwArenaTake(stencils->store, count * slots + KW_LANES, &stencils->cleared));
  stencils->last = stencils->cleared;
  for (PetscInt piece = 0; piece < layout->piece_count; piece++) {
    stencils->values[piece] = stencils->alone[piece] ? stencils->last : NULL;
    stencils->last += stencils->alone[piece] * slots;
  }
  return 0;
}

PetscErrorCode KwStencilsCreate(const KwLayout *layout, const bool takes_matrix[], KwArena *store, KwStencils *stencils)
{
  const PetscInt *degree = layout->grid->degree;

  *stencils =
      (KwStencils){layout, store, .width = 2 * degree[0] + 1, .lines = (2 * degree[1] + 1) * (2 * degree[2] + 1)};
  PetscCall(KwMalloc(layout->piece_count, &stencils->values));
  PetscCall(KwCalloc(layout->piece_count, &stencils->alone));
  PetscCall(AllocateOwnValues(stencils, takes_matrix));
  PetscCall(FindNeighbours(stencils));
  return PairLines(stencils);
}

PetscErrorCode KwStencilsDestroy(KwStencils *stencils)
{
  PetscCall(PetscFree(stencils->values));
  PetscCall(PetscFree(stencils->alone));
  PetscCall(PetscFree(stencils->neighbours));
  return PetscFree2(stencils->pair_line, stencils->pair_entry);
}

void KwStencilsClear(KwStencils *stencils, PetscReal *end)
{
  if (!end) end = stencils->last;
  if (end <= stencils->cleared) return;
  /* A vector that is added to the last line reaches beyond it. */
  memset(stencils->cleared, 0, (size_t)(end - stencils->cleared + KW_LANES) * sizeof *end);
  stencils->cleared = end;
}
