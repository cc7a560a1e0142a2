/* A cell as a part of its knot span, for work on its image outside the batches. */
#ifndef KW_SPACE_CELL_PART_H
#define KW_SPACE_CELL_PART_H

#include "geometry/part.h"
#include "space/layout.h"

KwPart KwCellPart(const KwGrid *grid, const KwCell *cell);

#endif
