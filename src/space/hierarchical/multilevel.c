/* Sweeps over the levels of a hierarchical layout with the two-scale relation. A rank sees the ancestors of all that it
   sees, so they need no communication. */
#include "space/hierarchical/hierarchy.h"

PetscErrorCode KwHierarchyComplete(const KwLayout *layout, PetscReal values[])
{
  PetscReal *pieces;

  PetscCall(KwCalloc(layout->piece_count, &pieces));
  for (PetscInt l = 0; l < layout->levels; l++) {
    KwTwoScaleProlong(&layout->two_scale, l, pieces);
    for (PetscInt piece = layout->first_piece[l]; piece < layout->first_piece[l + 1]; piece++) {
      const PetscInt node = layout->piece_node[piece];
      if (node >= 0 && isnan(values[node])) values[node] = pieces[piece];
      if (node >= 0) pieces[piece] = values[node];
    }
  }
  PetscCall(PetscFree(pieces));
  return 0;
}

/* Truncation preserves coefficients: a node has that of its B-spline in the sum of the levels up to its own. */
PetscErrorCode KwHierarchyChangeBasis(KwSpace space, bool to_nodes, PetscReal values[])
{
  const KwLayout *layout = space->layout;
  PetscReal *sum;

  PetscCall(KwCalloc(layout->piece_count, &sum));
  for (PetscInt l = 0; l < layout->levels; l++) {
    KwTwoScaleProlong(&layout->two_scale, l, sum);
    for (PetscInt piece = layout->first_piece[l]; piece < layout->first_piece[l + 1]; piece++) {
      const PetscInt node = layout->piece_node[piece];
      const PetscReal coarser = sum[piece];
      if (node >= 0 && layout->node_piece[node] != piece) {
        sum[piece] = sum[layout->node_piece[node]];
      } else if (node >= 0 && layout->node_flags[node] & KW_ACTIVE) {
        sum[piece] = to_nodes ? values[node] + coarser : values[node];
        values[node] += to_nodes ? coarser : -coarser;
      }
    }
  }
  PetscCall(PetscFree(sum));
  return 0;
}

/* For the same reason an old node keeps its coefficient, and a new one gets it from its parents. */
PetscErrorCode KwHierarchyCarryOver(KwSpace space, const KwLayout *old, const PetscReal old_values[],
                                    PetscReal values[])
{
  const KwLayout *layout = space->layout;
  PetscInt *offered, *wanted;

  PetscCall(PetscMalloc2(old->node_count, &offered, layout->node_count, &wanted));
  for (PetscInt node = 0; node < old->node_count; node++)
    offered[node] = old->node_flags[node] & KW_OWNED ? old->key[node] : -1;
  for (PetscInt l = 0, first_key = 0; l < layout->levels; first_key += (PetscInt)old->keyed[l++].size)
    KwSetLocate(&layout->nodes[l], &old->keyed[l], first_key, wanted + layout->first_node[l]);
  for (PetscInt node = 0; node < layout->node_count; node++) values[node] = NAN;
  PetscCall(
      KwFetch(space->comm, old->key_count, old->node_count, offered, old_values, layout->node_count, wanted, values));
  PetscCall(PetscFree2(offered, wanted));
  return KwHierarchyComplete(layout, values);
}

/* Level 0 has weight 1, and a refined function passes its weight on to its children. */
PetscErrorCode KwHierarchyWeigh(KwSpace space, PetscReal weights[])
{
  const KwLayout *layout = space->layout;
  PetscReal *passed;

  PetscCall(KwCalloc(layout->piece_count, &passed));
  for (PetscInt l = 0; l < layout->levels; l++) {
    KwTwoScaleProlong(&layout->two_scale, l, passed);
    for (PetscInt piece = layout->first_piece[l]; piece < layout->first_piece[l + 1]; piece++) {
      const PetscInt node = layout->piece_node[piece];
      if (node >= 0) weights[node] = l ? passed[piece] : 1;
      passed[piece] = node >= 0 && !(layout->node_flags[node] & KW_ACTIVE) ? weights[node] : 0;
    }
  }
  PetscCall(PetscFree(passed));
  return 0;
}

PetscErrorCode KwHierarchySumMoments(KwSpace space, PetscReal pieces[], PetscReal nodes[])
{
  const KwLayout *layout = space->layout;

  for (PetscInt l = layout->levels - 1; l > 0; l--) KwTwoScaleRestrict(&layout->two_scale, l, pieces);
  for (PetscInt piece = 0; piece < layout->piece_count; piece++)
    if (layout->piece_node[piece] >= 0) nodes[layout->piece_node[piece]] += pieces[piece];
  return 0;
}

static void AddToParentCells(const KwLayout *layout, PetscInt level, PetscReal cells[])
{
  const PetscInt *split = layout->grid->split;
  const PetscReal *value = cells + layout->first_cell[level];

  for (PetscInt r = 0; r < layout->view[level].count; r++) {
    const KwRun *run = &layout->view[level].runs[r];
    const KwIndex first[] = {run->at[0] / split[0], run->at[1] / split[1], run->at[2] / split[2]};
    PetscReal *parent = cells + layout->first_cell[level - 1] + KwSetFind(&layout->view[level - 1], run->patch, first);
    for (KwIndex x = run->at[0], part = x % split[0]; x < run->end; x++) {
      *parent += *value++;
      if (++part == split[0]) part = 0, parent++;
    }
  }
}

PetscErrorCode KwHierarchySumSupports(KwSpace space, PetscReal cells[], PetscReal nodes[])
{
  const KwLayout *layout = space->layout;
  const PetscInt lines = layout->lines, degree = space->grid.degree[0];

  for (PetscInt l = layout->levels - 1; l > 0; l--) AddToParentCells(layout, l, cells);
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    for (PetscInt line = 0; line < lines; line++) {
      const PetscInt *node = layout->piece_node + layout->line_start[(size_t)cell * lines + line];
      for (PetscInt i = 0; i <= degree; i++)
        if (node[i] >= 0) nodes[node[i]] += cells[cell];
    }
  }
  return 0;
}
