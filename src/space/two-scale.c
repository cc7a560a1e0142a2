#include "space/two-scale.h"

/* The indices in the first direction that a set covers on each patch. */
static PetscErrorCode Project(const KwSet *set, KwSet *indices)
{
  for (const KwRun *run = set->runs; run < set->runs + set->count; run++) {
    const bool repeats =
        run > set->runs && run[-1].patch == run->patch && run[-1].at[0] == run->at[0] && run[-1].end == run->end;
    if (!repeats) PetscCall(KwSetAddBox(indices, &(KwBox){{run->at[0]}, {run->end, 1, 1}, run->patch}));
  }
  KwSetSort(indices);
  return 0;
}

/* Columns count from the first parent of each stretch of indices. `origins` gets that one for each row. */
static PetscErrorCode AppendAlong(const KwGrid *grid, PetscInt level, const KwSet *indices, KwParentCache *cache,
                                  KwSparse *along, KwIndex origins[])
{
  KwIndex origin = 0;

  for (KwCursor c = KwSetBegin(indices); KwSetNext(&c);) {
    const KwParents parents = KwAxisParents(&grid->axes[c.patch][0], level, c.at[0], cache);
    KwRowBuffer row;
    if (c.at[0] == indices->runs[c.run].at[0]) origin = parents.first;
    origins[c.place] = origin;
    PetscCall(KwSparseBeginRow(along, parents.count, &row));
    for (PetscInt i = 0; i < parents.count; i++) {
      row.column[i] = (PetscInt)(parents.first - origin) + i;
      row.value[i] = parents.weight[i];
    }
    KwSparseEndRow(along, parents.count);
  }
  return 0;
}

static PetscErrorCode AppendAcross(const KwGrid *grid, PetscInt level, const KwRun *run, KwIndex first_parent,
                                   const KwSet *coarse, PetscInt first_piece, KwParentCache caches[], KwSparse *across)
{
  KwParents parents[KW_MAX_DIM] = {{0}, {0, 1, {1}}, {0, 1, {1}}};
  PetscInt lines = 0, hint = 0;
  KwRowBuffer row;

  for (PetscInt d = 1; d < grid->dim; d++)
    parents[d] = KwAxisParents(&grid->axes[run->patch][d], level, run->at[d], &caches[d]);
  PetscCall(KwSparseBeginRow(across, parents[1].count * parents[2].count, &row));
  for (PetscInt k = 0; k < parents[2].count; k++) {
    for (PetscInt j = 0; j < parents[1].count; j++, lines++) {
      const KwIndex at[] = {first_parent, parents[1].first + j, parents[2].first + k};
      row.column[lines] = first_piece + (PetscInt)KwSetFindNear(coarse, run->patch, at, &hint);
      row.value[lines] = parents[1].weight[j] * parents[2].weight[k];
    }
  }
  KwSparseEndRow(across, lines);
  return 0;
}

static PetscErrorCode AddLevel(const KwGrid *grid, PetscInt level, const KwSet pieces[], const PetscInt first_piece[],
                               const KwSet *indices, KwParentCache caches[], KwTwoScale *relation)
{
  const KwSparse *along = &relation->along;
  const PetscInt rows_before = along->rows;
  KwIndex *origins;

  PetscCall(KwMalloc(indices->size, &origins));
  PetscCall(AppendAlong(grid, level, indices, caches, &relation->along, origins));
  for (PetscInt r = 0; r < pieces[level].count; r++) {
    const KwRun *run = &pieces[level].runs[r];
    const PetscInt place = (PetscInt)KwSetFind(indices, run->patch, (KwIndex[]){run->at[0], 0, 0});
    const PetscInt row = rows_before + place, length = (PetscInt)(run->end - run->at[0]);
    const PetscInt first = along->column[along->start[row]], last = along->column[along->start[row + length] - 1];
    relation->runs[relation->first_run[level] + r] =
        (KwTwoScaleRun){first_piece[level] + (PetscInt)run->place, length, row, first, last - first + 1};
    PetscCall(AppendAcross(grid, level, run, origins[place] + first, &pieces[level - 1], first_piece[level - 1], caches,
                           &relation->across));
  }
  return PetscFree(origins);
}

PetscErrorCode KwTwoScaleCreate(const KwGrid *grid, PetscInt levels, const KwSet pieces[], const PetscInt first_piece[],
                                KwTwoScale *relation)
{
  KwSet indices[KW_MAX_LEVELS] = {{0}};
  KwParentCache *caches;
  size_t rows = 0, longest = 0, lines = 1;

  for (PetscInt l = 1; l < levels; l++) {
    relation->first_run[l + 1] = relation->first_run[l] + pieces[l].count;
    PetscCall(Project(&pieces[l], &indices[l]));
    rows += (size_t)indices[l].size;
    longest = PetscMax(longest, (size_t)indices[l].size);
  }
  const PetscInt runs = relation->first_run[levels];
  for (PetscInt d = 1; d < grid->dim; d++) lines *= (size_t)(grid->degree[d] + 3) / 2;
  PetscCall(KwMalloc(runs, &relation->runs));
  PetscCall(KwMalloc(longest + KW_MAX_ORDER, &relation->line));
  PetscCall(KwSparseCreate(runs, (size_t)runs * lines, &relation->across));
  PetscCall(KwSparseCreate((PetscInt)rows, rows * (size_t)(grid->degree[0] + 3) / 2, &relation->along));
  PetscCall(PetscCalloc1(KW_MAX_DIM, &caches));
  for (PetscInt l = 1; l < levels; l++)
    PetscCall(AddLevel(grid, l, pieces, first_piece, &indices[l], caches, relation));
  PetscCall(PetscFree(caches));
  return KwSetsClear(levels, indices);
}

PetscErrorCode KwTwoScaleDestroy(KwTwoScale *relation)
{
  PetscCall(KwSparseDestroy(&relation->across));
  PetscCall(KwSparseDestroy(&relation->along));
  PetscCall(PetscFree(relation->line));
  return PetscFree(relation->runs);
}

KW_VECTORISED static void Prolong(const KwTwoScale *relation, PetscInt r, PetscReal pieces[])
{
  const KwTwoScaleRun run = relation->runs[r];
  const KwSparse *across = &relation->across, *along = &relation->along;
  const PetscInt *start = along->start + run.first_row;
  PetscReal *restrict line = relation->line;

  memset(line, 0, (size_t)run.parents * sizeof *line);
  for (PetscInt k = across->start[r]; k < across->start[r + 1]; k++)
    for (PetscInt j = 0; j < run.parents; j++) line[j] += across->value[k] * pieces[across->column[k] + j];
  for (PetscInt i = 0; i < run.length; i++) {
    const PetscReal *parent = line + (along->column[start[i]] - run.first_column);
    PetscReal sum = 0;
    for (PetscInt k = start[i]; k < start[i + 1]; k++) sum += along->value[k] * *parent++;
    pieces[run.first_piece + i] = sum;
  }
}

KW_VECTORISED static void Restrict(const KwTwoScale *relation, PetscInt r, PetscReal pieces[])
{
  const KwTwoScaleRun run = relation->runs[r];
  const KwSparse *across = &relation->across, *along = &relation->along;
  PetscReal *restrict line = relation->line;

  memset(line, 0, (size_t)run.parents * sizeof *line);
  for (PetscInt i = 0, row = run.first_row; i < run.length; i++, row++)
    for (PetscInt k = along->start[row]; k < along->start[row + 1]; k++)
      line[along->column[k] - run.first_column] += along->value[k] * pieces[run.first_piece + i];
  for (PetscInt k = across->start[r]; k < across->start[r + 1]; k++) {
    const PetscReal weight = across->value[k];
    for (PetscInt j = 0; j < run.parents; j++) pieces[across->column[k] + j] += weight * line[j];
  }
}

void KwTwoScaleProlong(const KwTwoScale *relation, PetscInt level, PetscReal pieces[])
{
  for (PetscInt r = relation->first_run[level]; r < relation->first_run[level + 1]; r++) Prolong(relation, r, pieces);
}

void KwTwoScaleRestrict(const KwTwoScale *relation, PetscInt level, PetscReal pieces[])
{
  for (PetscInt r = relation->first_run[level]; r < relation->first_run[level + 1]; r++) Restrict(relation, r, pieces);
}

void KwTwoScaleAddParents(const KwTwoScale *relation, PetscInt run, PetscInt i, const KwSparse *rows,
                          KwAccumulator *sum)
{
  const KwSparse *across = &relation->across, *along = &relation->along;
  const PetscInt row = relation->runs[run].first_row + i, first_column = relation->runs[run].first_column;

  for (PetscInt k = across->start[run]; k < across->start[run + 1]; k++)
    for (PetscInt m = along->start[row]; m < along->start[row + 1]; m++)
      KwAccumulatorAddRow(sum, across->value[k] * along->value[m], rows,
                          across->column[k] + along->column[m] - first_column);
}
