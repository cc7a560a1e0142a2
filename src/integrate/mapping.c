/* A point is given by its distances to both ends of its knot span, each from integers and the cell-local coordinate.
   Bernstein polynomials of these two keep full relative precision near every corner, however deep the cell. */
#include "integrate/mapping.h"

#include "problem/coordinates.h"

/* Where each lane's cell lies in its span of the geometry: the cells before it and after it, and all of them. */
typedef struct {
  KwIndex before[KW_MAX_DIM], after[KW_MAX_DIM], cells[KW_MAX_DIM];
  const PetscReal *net;
} Place;

PetscErrorCode KwBatchSetUpMapping(KwBatch *batch)
{
  KwGeometry geometry = batch->layout->grid->geometry;
  bool curved = false, rational = false;

  for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++) {
    curved |= !patch->affine;
    rational |= patch->rational;
  }
  const PetscInt derivatives = curved && batch->order == KW_LAPLACIANS ? 2 : 1;
  batch->bernstein.dim = batch->dim;
  for (PetscInt d = 0; d < batch->dim; d++) {
    batch->bernstein.points[d] = batch->rules[d].count;
    for (PetscInt order = 0; order < 3 && curved; order++)
      PetscCall(KwPoolTake(&batch->pool, (size_t)batch->rules[d].count * (KW_MAX_GEOMETRY_DEGREE + 1),
                           &batch->bernstein.table[d][order]));
    PetscCall(KwJetCreate(&batch->pool, batch->dim, batch->points, derivatives, &batch->map[d]));
    if (batch->side != KW_INTERIOR) PetscCall(KwBatchTake(batch, &batch->normal[d]));
    for (PetscInt e = 0; e < batch->dim; e++) PetscCall(KwBatchTake(batch, &batch->inverse[d][e]));
    for (PetscInt e = 0; e <= d; e++) {
      PetscCall(KwBatchTake(batch, &batch->metric[d][e]));
      batch->metric[e][d] = batch->metric[d][e];
    }
  }
  if (rational) PetscCall(KwJetCreate(&batch->pool, batch->dim, batch->points, derivatives, &batch->denominator));
  PetscCall(KwBatchTake(batch, &batch->measure));
  batch->section = batch->measure;
  PetscCall(KwBatchTake(batch, &batch->thickness));
  PetscCall(KwBatchTake(batch, &batch->weight));
  for (PetscInt q = 0; q < batch->points; q++) {
    PetscReal weight = 1;
    for (PetscInt d = 0, rest = q; d < batch->dim; rest /= batch->rules[d++].count)
      weight *= batch->rules[d].weight[rest % batch->rules[d].count];
    batch->weight[q] += weight;
  }
  return 0;
}

static void FindPlaces(const KwBatch *batch, Place places[KW_LANES])
{
  const KwGrid *grid = batch->layout->grid;
  PetscInt span[KW_MAX_DIM] = {0};

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
    Place *place = &places[lane];
    bool moved = lane == 0;
    for (PetscInt d = 0; d < batch->dim; d++) {
      const KwAxis *axis = &grid->axes[cell->patch][d];
      const PetscInt level = KwGridAxisLevel(grid, cell->level, d), here = KwAxisSpan(axis, level, cell->at[d]);
      moved = moved || here != span[d];
      span[d] = here;
      place->cells[d] = axis->span_cells[level];
      place->before[d] = cell->at[d] - here * place->cells[d];
      place->after[d] = place->cells[d] - 1 - place->before[d];
    }
    place->net = moved ? KwPatchNet(batch->patch, batch->dim, span) : places[lane - 1].net;
  }
}

/* Raise the degree of Bernstein polynomials by one. With (t, s) = (n h, -n h) this differentiates instead. */
static inline void Raise(PetscInt degree, const KwLanes *t, const KwLanes *s, KwLanes values[])
{
  values[degree] = *t * values[degree - 1];
  for (PetscInt i = degree - 1; i > 0; i--) values[i] = *t * values[i - 1] + *s * values[i];
  values[0] *= *s;
}

KW_VECTORISED static void TabulateBernstein(KwBatch *batch, const Place places[KW_LANES], PetscInt d)
{
  const PetscInt degree = batch->patch->degree[d];
  KwLanes before, after, cells;

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    before[lane] = (PetscReal)places[lane].before[d];
    after[lane] = (PetscReal)places[lane].after[d];
    cells[lane] = (PetscReal)places[lane].cells[d];
  }
  const KwLanes width = 1 / cells;
  batch->bernstein.size[d] = degree + 1;
  for (PetscInt q = 0; q < batch->bernstein.points[d]; q++) {
    const KwLanes t = (before + batch->point[d][q]) / cells, s = (after + batch->rest[d][q]) / cells;
    for (PetscInt order = 0; order <= (PetscInt)batch->order; order++) {
      KwLanes *values = batch->bernstein.table[d][order] + q * (degree + 1);
      values[0] = (KwLanes){0} + (order <= degree ? 1.0 : 0.0);
      for (PetscInt k = 1; k <= degree; k++) {
        const KwLanes rise = (PetscReal)k * width, fall = -rise;
        const bool differentiate = k > degree - order;
        Raise(k, differentiate ? &rise : &t, differentiate ? &fall : &s, values);
      }
    }
  }
}

/* The quotient rule, for x = (w x) / w. */
KW_VECTORISED static void DivideByWeight(KwBatch *batch)
{
  const KwJet *w = &batch->denominator;
  const PetscInt dim = batch->dim, firsts = batch->order >= KW_GRADIENTS ? dim : 0,
                 seconds = batch->order >= KW_LAPLACIANS ? dim : 0;

  for (PetscInt q = 0; q < batch->points; q++) {
    const KwLanes reciprocal = 1 / w->value[q];
    for (PetscInt i = 0; i < dim; i++) {
      const KwJet *x = &batch->map[i];
      x->value[q] *= reciprocal;
      for (PetscInt d = 0; d < firsts; d++)
        x->first[d][q] = (x->first[d][q] - x->value[q] * w->first[d][q]) * reciprocal;
      for (PetscInt d = 0; d < seconds; d++)
        for (PetscInt e = 0; e <= d; e++)
          x->second[d][e][q] = (x->second[d][e][q] - x->first[d][q] * w->first[e][q] - x->first[e][q] * w->first[d][q] -
                                x->value[q] * w->second[d][e][q]) *
                               reciprocal;
    }
  }
}

static void MapCurved(KwBatch *batch, const Place places[KW_LANES])
{
  PetscInt size = 1;

  for (PetscInt d = 0; d < batch->dim; d++) {
    TabulateBernstein(batch, places, d);
    size *= batch->bernstein.size[d];
  }
  for (PetscInt i = 0; i < batch->dim + batch->patch->rational; i++) {
    for (PetscInt k = 0; k < size; k++)
      for (PetscInt lane = 0; lane < KW_LANES; lane++) batch->net[k][lane] = places[lane].net[i * size + k];
    KwTensorEvaluate(&batch->bernstein, batch->order, batch->net, batch->work,
                     i < batch->dim ? &batch->map[i] : &batch->denominator);
  }
  if (batch->patch->rational) DivideByWeight(batch);
}

/* The cell's first corner and its edges. The corner is measured from the nearest corner of the span. */
KW_INLINE void FindFrame(const KwBatch *batch, PetscInt dim, const Place *place, PetscInt lane, KwLanes corner[],
                         KwLanes edge[][KW_MAX_DIM])
{
  PetscInt size = 1, nearest = 0, step[KW_MAX_DIM];
  PetscReal offset[KW_MAX_DIM];

  for (PetscInt d = 0; d < dim; size *= batch->patch->degree[d++] + 1) {
    const bool far = place->after[d] < place->before[d];
    step[d] = (far ? -size : size) * batch->patch->degree[d];
    nearest -= far ? step[d] : 0;
    offset[d] = (PetscReal)(far ? place->after[d] + 1 : place->before[d]) / (PetscReal)place->cells[d];
  }
  for (PetscInt i = 0; i < dim; i++) {
    const PetscReal *net = place->net + i * size + nearest;
    PetscReal x = *net;
    for (PetscInt d = 0; d < dim; d++) {
      const PetscReal length = net[step[d]] - *net;
      x += offset[d] * length;
      edge[i][d][lane] = (step[d] < 0 ? -length : length) / (PetscReal)place->cells[d];
    }
    corner[i][lane] = x;
  }
}

/* Offsets from the cell's own corner also resolve an origin inside the span. */
KW_VECTORISED static void MapAffine(KwBatch *batch, const Place places[KW_LANES])
{
  KwLanes corner[KW_MAX_DIM] = {{0}}, edge[KW_MAX_DIM][KW_MAX_DIM] = {{{0}}};

  for (PetscInt lane = 0; lane < KW_LANES; lane++) {
    if (batch->dim == 2) FindFrame(batch, 2, &places[lane], lane, corner, edge);
    else FindFrame(batch, batch->dim, &places[lane], lane, corner, edge);
  }
  for (PetscInt i = 0; i < batch->dim; i++) {
    KwLanes *x = batch->map[i].value;
    x[0] = corner[i];
    for (PetscInt d = 0, done = 1; d < batch->dim; done *= batch->rules[d++].count) {
      for (PetscInt q = batch->rules[d].count - 1; q >= 0; q--)
        for (PetscInt k = 0; k < done; k++) x[q * done + k] = x[k] + edge[i][d] * batch->point[d][q];
      batch->map[i].first[d][0] = edge[i][d];
    }
  }
}

/* Invert the Jacobian at one point, and set the measure there to its determinant. */
KW_INLINE void Invert(KwBatch *batch, PetscInt dim, PetscInt q)
{
  KwLanes jacobian[KW_MAX_DIM][KW_MAX_DIM], cofactor[KW_MAX_DIM][KW_MAX_DIM], determinant = {0};

  for (PetscInt i = 0; i < dim; i++)
    for (PetscInt d = 0; d < dim; d++) jacobian[i][d] = batch->map[i].first[d][q];
  for (PetscInt i = 0; i < dim; i++) {
    for (PetscInt d = 0; d < dim; d++) {
      const PetscInt j = (i + 1) % dim, k = (i + 2) % dim, e = (d + 1) % dim, f = (d + 2) % dim;
      if (dim == 1) cofactor[i][d] = (KwLanes){0} + 1;
      else if (dim == 2) cofactor[i][d] = i == d ? jacobian[j][e] : -jacobian[j][e];
      else cofactor[i][d] = jacobian[j][e] * jacobian[k][f] - jacobian[j][f] * jacobian[k][e];
    }
    determinant += jacobian[i][0] * cofactor[i][0];
  }
  const KwLanes reciprocal = 1 / determinant;
  for (PetscInt d = 0; d < dim; d++) {
    for (PetscInt i = 0; i < dim; i++) batch->inverse[d][i][q] = cofactor[i][d] *= reciprocal;
    for (PetscInt e = 0; e <= d; e++) {
      KwLanes product = {0};
      for (PetscInt i = 0; i < dim; i++) product += cofactor[i][d] * cofactor[i][e];
      batch->metric[d][e][q] = product;
    }
  }
  batch->measure[q] = determinant;
}

/* Most batches have the shape of the one before. */
static inline void Repeat(const KwBatch *batch, KwLanes values[])
{
  const PetscInt points = batch->points;
  bool same = points > 1 && batch->repeats;

  for (PetscInt lane = 0; same && lane < KW_LANES; lane++) same = values[0][lane] == values[1][lane];
  if (same) return;
  for (PetscInt q = 1; q < points; q++) values[q] = values[0];
}

KW_VECTORISED static void InvertAll(KwBatch *batch)
{
  const PetscInt dim = batch->dim, points = batch->points;
  const bool affine = batch->patch->affine;

  for (PetscInt q = 0; q < (affine ? 1 : points); q++) {
    if (dim == 1) Invert(batch, 1, q);
    else if (dim == 2) Invert(batch, 2, q);
    else Invert(batch, 3, q);
  }
  for (PetscInt d = 0; affine && d < dim; d++) {
    for (PetscInt e = 0; e < dim; e++) Repeat(batch, batch->inverse[d][e]);
    for (PetscInt e = 0; e <= d; e++) Repeat(batch, batch->metric[d][e]);
  }
  batch->repeats = affine;
  const KwLanes first = batch->measure[0];
  for (PetscInt q = 0; q < points; q++) {
    const PetscReal *determinant = (const PetscReal *)(affine ? &first : &batch->measure[q]);
#pragma omp simd
    for (PetscInt lane = 0; lane < KW_LANES; lane++)
      batch->measure[q][lane] = fabs(determinant[lane]) * batch->weight[q][lane];
  }
}

/* The normal is along the gradient of the local coordinate across the face, whatever the patch's handedness. */
KW_VECTORISED static void FindNormals(KwBatch *batch)
{
  const PetscInt d = batch->side / 2;
  const PetscReal sign = batch->side % 2 ? 1 : -1;
  KwLanes thickness = {0}, reciprocal = {0};

  for (PetscInt q = 0; q < batch->points; q++) {
    if (!q || !batch->patch->affine) {
      for (PetscInt lane = 0; lane < KW_LANES; lane++) reciprocal[lane] = sqrt(batch->metric[d][d][q][lane]);
      thickness = 1 / reciprocal;
    }
    batch->thickness[q] = thickness;
    batch->measure[q] *= reciprocal;
    for (PetscInt i = 0; i < batch->dim; i++) {
      PetscReal *x = (PetscReal *)&batch->map[i].value[q];
      const PetscReal *normal = (const PetscReal *)&batch->normal[i][q];
      batch->normal[i][q] = sign * batch->inverse[d][i][q] * thickness;
      /* A zero takes the sign of the inside, so that atan2 tells the lips of a slit apart. */
#pragma omp simd
      for (PetscInt lane = 0; lane < KW_LANES; lane++) x[lane] = x[lane] != 0 ? x[lane] : normal[lane] > 0 ? -0.0 : 0.0;
    }
  }
}

KW_VECTORISED static void Sweep(KwBatch *batch)
{
  const PetscReal factor = KwSweepFactor(batch->coordinates);

  for (PetscInt q = 0; q < batch->points; q++) {
    const KwLanes radius = batch->map[0].value[q];
    batch->section[q] = batch->measure[q];
    batch->measure[q] *= factor * radius;
    if (batch->coordinates == KW_SPHERICAL) batch->measure[q] *= radius;
    for (PetscInt lane = 0; lane < KW_LANES; lane++) batch->measure[q][lane] = fabs(batch->measure[q][lane]);
  }
}

void KwBatchMap(KwBatch *batch)
{
  Place places[KW_LANES];

  FindPlaces(batch, places);
  if (batch->patch->affine) MapAffine(batch, places);
  else MapCurved(batch, places);
  if (batch->order == KW_POSITIONS) return;
  InvertAll(batch);
  if (batch->side != KW_INTERIOR) FindNormals(batch);
  if (batch->coordinates != KW_CARTESIAN) Sweep(batch);
}
