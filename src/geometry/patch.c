#include "geometry/patch.h"

PetscInt KwPatchNetPoints(const KwPatch *patch)
{
  return (patch->degree[0] + 1) * (patch->degree[1] + 1) * (patch->degree[2] + 1);
}

PetscInt KwPatchSpanCount(const KwPatch *patch)
{
  return patch->spans[0] * patch->spans[1] * patch->spans[2];
}

const PetscReal *KwPatchNet(const KwPatch *patch, PetscInt dim, const PetscInt span[KW_MAX_DIM])
{
  size_t index = 0;
  for (PetscInt d = dim - 1; d >= 0; d--) index = index * patch->spans[d] + span[d];
  return patch->nets + index * (dim + 1) * KwPatchNetPoints(patch);
}

/* In every row of a net along one direction, set coefficient `target` a part t of the way from i to i + 1. */
static void Blend(PetscReal net[], PetscInt size, PetscInt stride, PetscInt order, PetscInt target, PetscInt i,
                  PetscReal t)
{
  if (t == target - i) return;
  for (PetscInt k = 0; k < stride; k++)
    for (PetscInt row = k; row < size; row += stride * order)
      net[row + target * stride] = KwBetween(net[row + i * stride], net[row + (i + 1) * stride], t);
}

/* Coefficient i is the blossom at knots[i .. i + degree - 1]. Replace the left knots by a, then the right ones by b. */
void KwNetRestrict(const KwPatch *patch, PetscInt dim, int d, const PetscReal knots[], PetscReal a, PetscReal b,
                   PetscReal net[])
{
  const PetscInt size = (dim + 1) * KwPatchNetPoints(patch), degree = patch->degree[d];
  PetscInt stride = 1;

  for (int e = 0; e < d; e++) stride *= patch->degree[e] + 1;
  for (PetscInt r = 1; r <= degree; r++)
    for (PetscInt i = 0; i <= degree - r; i++) {
      const PetscReal left = knots[i + r - 1];
      Blend(net, size, stride, degree + 1, i, i, (a - left) / (knots[i + degree] - left));
    }
  for (PetscInt r = 1; r <= degree; r++)
    for (PetscInt i = degree; i >= r; i--)
      Blend(net, size, stride, degree + 1, i, i - 1, a == b ? 0 : (b - a) / (knots[degree + i - r] - a));
}

/* The analyser cannot see that each stage below fills what the next one reads.
   NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult, clang-analyzer-core.uninitialized.Assign) */

/* The Bernstein polynomials of a degree at t, and those of one degree less. */
typedef struct {
  PetscInt degree;
  PetscReal value[KW_MAX_GEOMETRY_ORDER], lower[KW_MAX_GEOMETRY_ORDER];
} Bernstein;

static void EvaluateBernstein(PetscInt degree, PetscReal t, Bernstein *basis)
{
  basis->degree = degree;
  basis->value[0] = 1;
  for (PetscInt p = 1; p <= degree; p++) {
    PetscReal carried = 0;
    for (PetscInt i = 0; i < p; i++) {
      basis->lower[i] = basis->value[i];
      basis->value[i] = carried + (1 - t) * basis->lower[i];
      carried = t * basis->lower[i];
    }
    basis->value[p] = carried;
  }
}

/* Evaluate along the fastest direction. `in` holds `arrays` arrays of `rows` rows: the values, then the derivatives
   so far. `out` gets one number for each of these rows, and then the derivatives of the first array's. */
static void Contract(const Bernstein *basis, int arrays, PetscInt rows, const PetscReal in[], PetscReal out[])
{
  const PetscInt degree = basis->degree;

  for (PetscInt r = 0; r < arrays * rows; r++) {
    PetscReal sum = 0;
    for (PetscInt i = 0; i <= degree; i++) sum += basis->value[i] * in[r * (degree + 1) + i];
    out[r] = sum;
  }
  for (PetscInt r = 0; r < rows; r++) {
    const PetscReal *row = in + r * (degree + 1);
    PetscReal sum = 0;
    for (PetscInt i = 0; i < degree; i++) sum += basis->lower[i] * (row[i + 1] - row[i]);
    out[arrays * rows + r] = degree * sum;
  }
}

/* A net on its way to a sample, as one direction after the other is evaluated. */
typedef struct {
  const KwPatch *patch;
  PetscInt dim;
  const PetscReal *net;
  PetscReal plane[2 * (KW_MAX_DIM + 1) * KW_MAX_GEOMETRY_ORDER * KW_MAX_GEOMETRY_ORDER];
  PetscReal line[3 * (KW_MAX_DIM + 1) * KW_MAX_GEOMETRY_ORDER];
  PetscReal point[4 * (KW_MAX_DIM + 1)];
  KwSample sample;
} Evaluation;

static void BeginEvaluation(Evaluation *work, const KwPatch *patch, PetscInt dim, const PetscReal net[])
{
  work->patch = patch;
  work->dim = dim;
  work->net = net;
  work->sample = (KwSample){.tangent = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static void DivideByWeight(Evaluation *work)
{
  const PetscInt dim = work->dim;
  const PetscReal weight = work->patch->rational ? work->point[dim] : 1;

  for (PetscInt i = 0; i < dim; i++) {
    work->sample.x[i] = work->point[i] / weight;
    for (PetscInt d = 0; d < dim; d++) {
      const PetscReal *derivative = work->point + (d + 1) * (dim + 1);
      work->sample.tangent[d][i] = (derivative[i] - work->sample.x[i] * derivative[dim]) / weight;
    }
  }
}

/* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult, clang-analyzer-core.uninitialized.Assign) */

/* Fix t in direction d, those before it being fixed. The last direction completes the sample. */
static void Fix(Evaluation *work, int d, PetscReal t)
{
  const PetscInt *degree = work->patch->degree, components = work->dim + 1;
  Bernstein basis;

  EvaluateBernstein(degree[d], t, &basis);
  work->sample.t[d] = t;
  if (d == 0) Contract(&basis, 1, components * (degree[2] + 1) * (degree[1] + 1), work->net, work->plane);
  else if (d == 1) Contract(&basis, 2, components * (degree[2] + 1), work->plane, work->line);
  else {
    Contract(&basis, 3, components, work->line, work->point);
    DivideByWeight(work);
  }
}

KwSample KwNetSample(const KwPatch *patch, PetscInt dim, const PetscReal net[], const PetscReal t[KW_MAX_DIM])
{
  Evaluation work;

  BeginEvaluation(&work, patch, dim, net);
  for (int d = 0; d < KW_MAX_DIM; d++) Fix(&work, d, d < dim ? t[d] : 0);
  return work.sample;
}

void KwNetSampleGrid(const KwPatch *patch, PetscInt dim, const PetscReal net[], const PetscInt count[KW_MAX_DIM],
                     void (*visit)(const KwSample *sample, void *context), void *context)
{
  Evaluation work;

  BeginEvaluation(&work, patch, dim, net);
  for (PetscInt i = 0; i < count[0]; i++) {
    Fix(&work, 0, i ? (PetscReal)i / (count[0] - 1) : 0);
    for (PetscInt j = 0; j < count[1]; j++) {
      Fix(&work, 1, j ? (PetscReal)j / (count[1] - 1) : 0);
      for (PetscInt k = 0; k < count[2]; k++) {
        Fix(&work, 2, k ? (PetscReal)k / (count[2] - 1) : 0);
        visit(&work.sample, context);
      }
    }
  }
}

PetscReal KwSampleDeterminant(const KwSample *sample)
{
  const PetscReal *a = sample->tangent[0], *b = sample->tangent[1], *c = sample->tangent[2];
  return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

PetscInt KwFindSpan(const PetscReal breaks[], PetscInt spans, PetscReal u)
{
  PetscInt first = 0, last = spans - 1;

  while (first < last) {
    const PetscInt middle = (first + last + 1) / 2;
    if (breaks[middle] <= u) first = middle;
    else last = middle - 1;
  }
  return first;
}

void KwPatchEvaluate(const KwPatch *patch, PetscInt dim, const PetscReal u[KW_MAX_DIM], PetscReal x[KW_MAX_DIM],
                     PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM])
{
  PetscInt span[KW_MAX_DIM] = {0};
  PetscReal t[KW_MAX_DIM] = {0}, width[KW_MAX_DIM] = {1, 1, 1};

  for (PetscInt d = 0; d < dim; d++) {
    span[d] = KwFindSpan(patch->breaks[d], patch->spans[d], u[d]);
    const PetscReal *ends = patch->breaks[d] + span[d];
    width[d] = ends[1] - ends[0];
    t[d] = (u[d] - ends[0]) / width[d];
  }
  const KwSample sample = KwNetSample(patch, dim, KwPatchNet(patch, dim, span), t);
  for (int i = 0; i < KW_MAX_DIM; i++) {
    x[i] = sample.x[i];
    for (int d = 0; jacobian && d < KW_MAX_DIM; d++) jacobian[i][d] = sample.tangent[d][i] / width[d];
  }
}

PetscReal KwPatchLength(const KwPatch *patch, PetscInt dim, PetscInt d, PetscReal from, PetscReal to)
{
  enum { PIECES = 4 };
  PetscReal u[] = {0.5, 0.5, 0.5}, x[PIECES + 1][KW_MAX_DIM], length = 0;

  for (int i = 0; i <= PIECES; i++) {
    u[d] = KwBetween(from, to, (PetscReal)i / PIECES);
    KwPatchEvaluate(patch, dim, u, x[i], NULL);
    if (i) length += KwDistance(x[i - 1], x[i]);
  }
  return length;
}

PetscReal KwPatchResolution(const KwPatch *patch, PetscInt dim, PetscInt d)
{
  const PetscReal origin[KW_MAX_DIM] = {0};
  const PetscReal reach = fmax(KwDistance(patch->bounds->lower, origin), KwDistance(patch->bounds->upper, origin));

  return PetscClipInterval(1e-14 * reach / KwPatchLength(patch, dim, d, 0, 1), 1e-12, 1e-6);
}

KwPointText KwFormatPoint(PetscInt dim, const PetscReal x[KW_MAX_DIM], PetscReal scale)
{
  KwPointText point;
  int length = 0;

  for (PetscInt d = 0; d < dim; d++)
    length += snprintf(point.text + length, sizeof point.text - length, "%s%g%s", d ? ", " : "(",
                       fabs(x[d]) <= 1e-12 * scale ? 0 : x[d], d == dim - 1 ? ")" : "");
  return point;
}
