#include "geometry/part.h"

#include "geometry/patch.h"
#include <float.h>

enum { ORDER = KW_MAX_GEOMETRY_ORDER, MOST_POINTS = ORDER * ORDER * ORDER };

static KwSpanPlace Place(PetscReal before, PetscReal after)
{
  return before <= after ? (KwSpanPlace){before, 1 - before} : (KwSpanPlace){1 - after, after};
}

static KwSpanPlace PlaceWithin(const KwSpanPlace end[2], PetscReal local)
{
  if (local == 0 || local == 1) return end[local == 1];
  return Place(KwBetween(end[0].before, end[1].before, local), KwBetween(end[1].after, end[0].after, 1 - local));
}

KwPart KwPartOfSpan(const KwPatch *patch, PetscInt dim, const PetscInt span[], const PetscInt64 index[],
                    const PetscInt64 cells[])
{
  KwPart part = {.patch = patch, .net = KwPatchNet(patch, dim, span), .dim = dim};

  memcpy(part.span, span, dim * sizeof *span);
  for (PetscInt d = 0; d < dim; d++)
    for (int e = 0; e < 2; e++)
      part.end[d][e] = Place((PetscReal)(index[d] + e) / (PetscReal)cells[d],
                             (PetscReal)(cells[d] - index[d] - e) / (PetscReal)cells[d]);
  return part;
}

KwPart KwPartOfBox(PetscInt dim, const KwInterval box[], KwBoxPatch *storage)
{
  const PetscInt corners = 1 << dim;

  storage->patch = (KwPatch){.degree = {1, dim > 1, dim > 2}, .spans = {1, 1, 1}, .nets = storage->net, .affine = true};
  for (PetscInt n = 0; n < corners; n++) {
    for (PetscInt i = 0; i < dim; i++) storage->net[i * corners + n] = n >> i & 1 ? box[i].upper : box[i].lower;
    storage->net[dim * corners + n] = 1;
  }
  return KwPartOfSpan(&storage->patch, dim, (PetscInt[KW_MAX_DIM]){0}, (PetscInt64[KW_MAX_DIM]){0},
                      (PetscInt64[]){1, 1, 1});
}

KwPart KwPartSlice(const KwPart *part, PetscInt d, PetscReal from, PetscReal to)
{
  KwPart slice = *part;

  slice.end[d][0] = PlaceWithin(part->end[d], from);
  slice.end[d][1] = PlaceWithin(part->end[d], to);
  return slice;
}

static bool IsNearerToEnd(const KwSpanPlace end[2])
{
  return end[1].after < end[0].before;
}

PetscReal KwPartWidth(const KwPart *part, PetscInt d)
{
  const KwSpanPlace *end = part->end[d];

  return IsNearerToEnd(end) ? end[0].after - end[1].after : end[1].before - end[0].before;
}

/* Affine spans. */

static KwInterval DistanceFrom(bool far_end, KwSpanPlace place)
{
  const PetscReal own = far_end ? place.after : place.before, other = far_end ? place.before : place.after;

  return own <= other ? KwIntervalOf(own) : KwIntervalSubtract(KwIntervalOf(1), KwIntervalOf(other));
}

/* As in the integrals, the map is that of the span's nearest corner and the edges from it. */
static void EncloseAffine(const KwPart *part, KwInterval box[])
{
  const PetscInt *degree = part->patch->degree;
  PetscInt size = 1, nearest = 0, step[KW_MAX_DIM];
  KwInterval offset[KW_MAX_DIM];

  for (PetscInt d = 0; d < part->dim; size *= degree[d++] + 1) {
    const bool far_end = IsNearerToEnd(part->end[d]);

    step[d] = (far_end ? -size : size) * degree[d];
    nearest -= far_end ? step[d] : 0;
    offset[d] = KwIntervalHull(DistanceFrom(far_end, part->end[d][0]), DistanceFrom(far_end, part->end[d][1]));
  }
  for (PetscInt i = 0; i < part->dim; i++) {
    const PetscReal *corner = part->net + i * size + nearest;

    box[i] = KwIntervalOf(*corner);
    for (PetscInt d = 0; d < part->dim; d++) {
      if (corner[step[d]] == *corner) continue;
      const KwInterval edge = KwIntervalSubtract(KwIntervalOf(corner[step[d]]), KwIntervalOf(*corner));
      box[i] = KwIntervalAdd(box[i], KwIntervalMultiply(offset[d], edge));
    }
  }
}

/* Any span. */

/* Linear combinations of the Bézier coefficients along one direction. */
typedef struct {
  PetscInt count;
  PetscReal weight[ORDER][ORDER];
} Combinations;

/* The weights that give a blossom: at `first` in `times` arguments, and at `second` in the rest. None is negative. */
static void Blossom(PetscInt degree, PetscInt times, KwSpanPlace first, KwSpanPlace second, PetscReal weight[])
{
  weight[0] = 1;
  for (PetscInt p = 1; p <= degree; p++) {
    const KwSpanPlace t = p <= times ? first : second;

    weight[p] = t.before * weight[p - 1];
    for (PetscInt i = p - 1; i > 0; i--) weight[i] = t.before * weight[i - 1] + t.after * weight[i];
    weight[0] *= t.after;
  }
}

/* Replace one component of the net by its combinations, direction by direction. Returns their number. */
static PetscInt Combine(const KwPart *part, const Combinations along[], PetscReal net[])
{
  PetscInt size = KwPatchNetPoints(part->patch), stride = 1;

  for (PetscInt d = 0; d < part->dim; stride *= along[d++].count) {
    const PetscInt order = part->patch->degree[d] + 1, count = along[d].count, blocks = size / (stride * order);

    /* There are no more combinations than coefficients, so nothing is overwritten before it is read. */
    for (PetscInt block = 0; block < blocks; block++)
      for (PetscInt s = 0; s < stride; s++) {
        PetscReal sum[ORDER];

        for (PetscInt k = 0; k < count; k++) {
          sum[k] = 0;
          for (PetscInt i = 0; i < order; i++) sum[k] += along[d].weight[k][i] * net[(block * order + i) * stride + s];
        }
        for (PetscInt k = 0; k < count; k++) net[(block * count + k) * stride + s] = sum[k];
      }
    size = blocks * count * stride;
  }
  return size;
}

static PetscInt CombineComponent(const KwPart *part, const Combinations along[], PetscInt component, PetscReal net[])
{
  const PetscInt points = KwPatchNetPoints(part->patch);

  memcpy(net, part->net + component * points, points * sizeof *net);
  return Combine(part, along, net);
}

/* A direction of degree p rounds each term at most 4p + 1 times, in the numerator and in the weight. So the error is
   bounded by the same combination of the magnitudes, which is small near a corner at the origin. */
static void EncloseCurved(const KwPart *part, KwInterval box[])
{
  const PetscInt points = KwPatchNetPoints(part->patch);
  PetscReal weights[MOST_POINTS], values[MOST_POINTS], magnitudes[MOST_POINTS], error = 2 * DBL_EPSILON;
  Combinations along[KW_MAX_DIM];

  for (PetscInt d = 0; d < part->dim; d++) {
    const PetscInt degree = part->patch->degree[d];
    const KwSpanPlace *end = part->end[d];

    along[d].count = end[0].before == end[1].before && end[0].after == end[1].after ? 1 : degree + 1;
    for (PetscInt k = 0; k < along[d].count; k++) Blossom(degree, k, end[1], end[0], along[d].weight[k]);
    error += (4 * degree + 1) * DBL_EPSILON;
  }
  const PetscInt count = CombineComponent(part, along, part->dim, weights);
  for (PetscInt i = 0; i < part->dim; i++) {
    for (PetscInt n = 0; n < points; n++) magnitudes[n] = fabs(part->net[i * points + n]);
    (void)Combine(part, along, magnitudes);
    (void)CombineComponent(part, along, i, values);
    box[i] = KW_NO_NUMBER;
    for (PetscInt n = 0; n < count; n++) {
      const PetscReal x = values[n] / weights[n], margin = error * magnitudes[n] / weights[n];

      box[i] = KwIntervalHull(box[i], (KwInterval){x - margin, x + margin, false});
    }
  }
}

void KwPartEnclose(const KwPart *part, KwInterval box[])
{
  if (part->patch->affine) EncloseAffine(part, box);
  else EncloseCurved(part, box);
}

/* The value at t, and then the derivative. */
static void ValueAndSlope(PetscInt degree, KwSpanPlace t, Combinations *along)
{
  PetscReal lower[ORDER];

  along->count = 2;
  Blossom(degree, 0, t, t, along->weight[0]);
  Blossom(degree - 1, 0, t, t, lower);
  for (PetscInt i = 0; i <= degree; i++)
    along->weight[1][i] = degree * ((i > 0 ? lower[i - 1] : 0) - (i < degree ? lower[i] : 0));
}

void KwPartEvaluate(const KwPart *part, const PetscReal local[], PetscReal x[],
                    PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM])
{
  PetscReal weight[MOST_POINTS], value[MOST_POINTS]; /* entry 2^d is the derivative in direction d */
  Combinations along[KW_MAX_DIM];

  for (PetscInt d = 0; d < PetscMin(part->dim, KW_MAX_DIM); d++)
    ValueAndSlope(part->patch->degree[d], PlaceWithin(part->end[d], local[d]), &along[d]);
  (void)CombineComponent(part, along, part->dim, weight);
  for (PetscInt i = 0; i < part->dim; i++) {
    (void)CombineComponent(part, along, i, value);
    x[i] = value[0] / weight[0];
    for (PetscInt d = 0; jacobian && d < part->dim; d++)
      jacobian[i][d] = (value[1 << d] - x[i] * weight[1 << d]) / weight[0];
  }
}

PetscErrorCode KwPartProject(const KwPart *part, const PetscReal x[KW_MAX_DIM], PetscReal reach, PetscReal local[])
{
  PetscReal u[KW_MAX_DIM] = {0}, distance;

  PetscCall(KwPatchProject(part->patch, part->dim, KW_WHOLE_PATCH, x, reach, u, &distance));
  for (PetscInt d = 0; d < part->dim; d++) {
    const PetscReal *ends = part->patch->breaks[d] + part->span[d], width = KwPartWidth(part, d);
    const PetscReal offset = (u[d] - ends[0]) / (ends[1] - ends[0]) - part->end[d][0].before;

    local[d] = distance > reach || offset <= 0 ? 0 : offset >= width ? 1 : offset / width;
  }
  return 0;
}

/* Both the position and the parameters are rounded. */
KwPartScale KwPartMeasure(const KwPart *part)
{
  static const PetscReal centre[KW_MAX_DIM] = {0.5, 0.5, 0.5};
  PetscReal x[KW_MAX_DIM] = {0}, jacobian[KW_MAX_DIM][KW_MAX_DIM] = {{0}};
  KwPartScale scale = {0};

  KwPartEvaluate(part, centre, x, jacobian);
  for (PetscInt d = 0; d < PetscMin(part->dim, KW_MAX_DIM); d++) {
    const PetscReal speed = hypot(hypot(jacobian[0][d], jacobian[1][d]), jacobian[2][d]);

    scale.length[d] = speed * KwPartWidth(part, d);
    scale.rounding += DBL_EPSILON * (fabs(x[d]) + speed * fmin(part->end[d][1].before, part->end[d][0].after));
  }
  return scale;
}
