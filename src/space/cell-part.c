#include "space/cell-part.h"

KwPart KwCellPart(const KwGrid *grid, const KwCell *cell)
{
  PetscInt span[KW_MAX_DIM] = {0};
  KwIndex index[KW_MAX_DIM] = {0}, cells[KW_MAX_DIM] = {0};

  for (PetscInt d = 0; d < grid->dim; d++) {
    const KwAxis *axis = &grid->axes[cell->patch][d];
    const PetscInt level = KwGridAxisLevel(grid, cell->level, d);

    span[d] = KwAxisSpan(axis, level, cell->at[d]);
    cells[d] = axis->span_cells[level];
    index[d] = cell->at[d] - span[d] * cells[d];
  }
  return KwPartOfSpan(&grid->geometry->patches[cell->patch], grid->dim, span, index, cells);
}
