#include "estimators/equilibrated/element.h"

#include <gsl/gsl_eigen.h>

/* With L_n orthonormal on [0, 1], the integral of L_n from 0 is Step(n + 1) L_(n+1) - Step(n) L_(n-1), for n > 0. */
static PetscReal Step(PetscInt n)
{
  return 0.5 / sqrt(4.0 * n * n - 1);
}

static void Integrate(PetscInt order, const PetscReal mode[], PetscReal bubble[])
{
  for (PetscInt n = 1; n < order; n++) {
    bubble[n + 1] += Step(n + 1) * mode[n];
    bubble[n - 1] -= Step(n) * mode[n];
  }
}

static PetscReal Product(const PetscReal a[KW_MAX_SHAPES], const PetscReal b[KW_MAX_SHAPES])
{
  PetscReal sum = 0;

  for (PetscInt n = 0; n < KW_MAX_SHAPES; n++) sum += a[n] * b[n];
  return sum;
}

/* The modes are the eigenvectors of the mass matrix of the integrated Legendre polynomials. */
static void FindBubbles(KwElement *element)
{
  const size_t k = (size_t)element->order - 1;
  PetscReal integrals[KW_MAX_ORDER][KW_MAX_SHAPES] = {{0}}, mass[KW_MAX_DEGREE * KW_MAX_DEGREE],
            vectors[KW_MAX_DEGREE * KW_MAX_DEGREE];
  gsl_matrix_view matrix = gsl_matrix_view_array(mass, k, k), eigenvectors = gsl_matrix_view_array(vectors, k, k);
  gsl_vector_view eigenvalues = gsl_vector_view_array(element->mass + 1, k);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(k);

  for (size_t i = 0; i < k; i++) {
    PetscReal unit[KW_MAX_SHAPES] = {0};
    unit[i + 1] = 1;
    Integrate(element->order, unit, integrals[i]);
  }
  for (size_t i = 0; i < k * k; i++) mass[i] = Product(integrals[i / k], integrals[i % k]);
  (void)gsl_eigen_symmv(&matrix.matrix, &eigenvalues.vector, &eigenvectors.matrix, workspace);
  gsl_eigen_symmv_free(workspace);
  element->legendre[KW_MODES][0][0] = 1;
  for (size_t i = 1; i <= k; i++) {
    PetscReal *mode = element->legendre[KW_MODES][i], *bubble = element->legendre[KW_SHAPES][i];
    for (size_t n = 1; n <= k; n++) mode[n] = vectors[(n - 1) * k + i - 1];
    Integrate(element->order, mode, bubble);
    for (size_t n = 0; n <= k + 1; n++) element->legendre[KW_DUALS][i][n] = bubble[n] / element->mass[i];
  }
}

/* x - 1 and x, less their parts along the bubbles. */
static void FindEnds(KwElement *element)
{
  const PetscInt last = element->order;
  PetscReal(*shapes)[KW_MAX_SHAPES] = element->legendre[KW_SHAPES];

  for (PetscInt e = 0; e < 2; e++) {
    PetscReal *end = shapes[e * last];
    end[0] = e - 0.5;
    end[1] = Step(1);
    element->slope[e][0] = 1;
    for (PetscInt i = 1; i < last; i++) {
      element->slope[e][i] = -Product(end, element->legendre[KW_DUALS][i]);
      for (PetscInt n = 0; n <= last; n++) end[n] += element->slope[e][i] * shapes[i][n];
    }
    element->mass[e * last] = Product(end, end);
  }
  const PetscReal own = element->mass[0], other = element->end_coupling = Product(shapes[0], shapes[last]);
  for (PetscInt j = 0; j <= last; j += last)
    for (PetscInt n = 0; n <= last; n++)
      element->legendre[KW_DUALS][j][n] =
          (own * shapes[j][n] - other * shapes[last - j][n]) / (own * own - other * other);
}

PetscErrorCode KwElementCreate(PetscInt dim, PetscInt degree, bool has_sink, KwElement *element)
{
  const PetscInt order = degree + 1, face_modes = PetscPowInt(order, dim - 1), component = (order + 1) * face_modes;

  *element = (KwElement){.dim = dim,
                         .order = order,
                         .modes = order * face_modes,
                         .face_modes = face_modes,
                         .component = component,
                         .sink = dim * component,
                         .size = dim * component + (has_sink ? order * face_modes : 0),
                         .has_sink = has_sink};
  for (PetscInt d = 0, stride = 1; d < dim; d++, stride *= order) {
    element->stride[d] = stride;
    for (PetscInt line = 0; line < face_modes; line++) {
      element->first_shape[d][line] = d * component + line / stride * stride * (order + 1) + line % stride;
      element->first_mode[d][line] = line / stride * stride * order + line % stride;
    }
  }
  FindBubbles(element);
  FindEnds(element);
  KwLanes **arrays[] = {&element->multiplier, &element->stiffness, &element->work[0], &element->work[1]};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    PetscCall(KwPoolTake(&element->pool, (size_t)component, arrays[i]));
  PetscCall(KwPoolTake(&element->pool, (size_t)order * (order + 1), &element->overlap));
  for (PetscInt i = 0; i < order; i++)
    for (PetscInt j = 0; j <= order; j++)
      element->overlap[i * (order + 1) + j] += Product(element->legendre[KW_MODES][i], element->legendre[KW_SHAPES][j]);
  return 0;
}

PetscErrorCode KwElementDestroy(KwElement *element)
{
  return KwPoolDestroy(&element->pool);
}

void KwElementTabulate(const KwElement *element, KwElementFamily family, PetscInt count, const KwLanes points[],
                       KwLanes table[])
{
  const PetscInt size = KwFamilySize(element, family);
  PetscReal rise[KW_MAX_SHAPES] = {0}; /* of the three-term recurrence */

  for (PetscInt n = 1; n < size; n++) rise[n] = n * Step(n);
  for (PetscInt q = 0; q < count; q++, table += size) {
    KwLanes before = {0}, legendre = before + 1;
    for (PetscInt j = 0; j < size; j++) table[j] = element->legendre[family][j][0] * legendre;
    for (PetscInt n = 1; n < size; n++) {
      const KwLanes next = ((points[q] - 0.5) * legendre - rise[n - 1] * before) / rise[n];
      before = legendre;
      legendre = next;
      for (PetscInt j = 0; j < size; j++) table[j] += element->legendre[family][j][n] * legendre;
    }
  }
}

static bool IsZero(const KwLanes *values)
{
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    if ((*values)[lane] != 0) return false;
  return true;
}

/* Component e meets the functions of component d only through its projection on the modes. */
KW_INLINE void AddShear(const KwElement *element, PetscInt d, PetscInt e, const KwLanes *resistance,
                        const KwLanes field[], KwLanes gradient[])
{
  const PetscInt order = element->order, lines = element->face_modes;
  const KwFactor overlap = {element->overlap, order, order + 1, order + 1, 1};
  KwLanes *modes = element->work[0];

  KwContract(overlap, lines / element->stride[e], element->stride[e], field + e * element->component, false, modes);
  for (PetscInt i = 0; i < element->modes; i++) modes[i] *= *resistance;
  KwContract(KwFactorTranspose(overlap), lines / element->stride[d], element->stride[d], modes, true,
             gradient + d * element->component);
}

KW_VECTORISED static void Weigh(const KwElement *element, const KwMetric *metric, const KwLanes *restrict field,
                                KwLanes *restrict gradient, KwLanes *cost)
{
  const PetscInt last = element->order;
  KwLanes sum = {0}, softness;

  for (PetscInt d = 0; d < element->dim; d++) {
    const KwLanes resistance = metric->resistance[d][d], coupling = resistance * element->end_coupling;
    const PetscInt stride = element->stride[d];
    for (PetscInt line = 0; line < element->face_modes; line++) {
      const PetscInt first = element->first_shape[d][line];
      for (PetscInt j = 0; j <= last; j++)
        gradient[first + j * stride] = element->mass[j] * resistance * field[first + j * stride];
      gradient[first] += coupling * field[first + last * stride];
      gradient[first + last * stride] += coupling * field[first];
    }
    for (PetscInt e = 0; e < element->dim; e++)
      if (e != d && !IsZero(&metric->resistance[d][e]))
        AddShear(element, d, e, &metric->resistance[d][e], field, gradient);
  }
  if (element->has_sink) {
    for (PetscInt lane = 0; lane < KW_LANES; lane++)
      softness[lane] = metric->reaction[lane] > 0 ? 1 / metric->reaction[lane] : 0;
    for (PetscInt i = element->sink; i < element->size; i++) gradient[i] = softness * field[i];
  }
  for (PetscInt i = 0; i < element->size; i++) sum += gradient[i] * field[i];
  *cost = sum;
}

void KwElementWeigh(const KwElement *element, const KwMetric *metric, const KwLanes field[], KwLanes gradient[],
                    KwLanes *cost)
{
  Weigh(element, metric, field, gradient, cost);
}

KW_VECTORISED static void AddDivergence(const KwElement *element, const KwLanes *restrict field,
                                        KwLanes *restrict modes)
{
  for (PetscInt d = 0; d < element->dim; d++) {
    const PetscInt stride = element->stride[d];
    for (PetscInt line = 0; line < element->face_modes; line++) {
      const KwLanes *shapes = field + element->first_shape[d][line];
      const KwLanes lower = shapes[0], upper = shapes[element->order * stride];
      KwLanes *sum = modes + element->first_mode[d][line];
      sum[0] += lower + upper;
      for (PetscInt i = 1; i < element->order; i++)
        sum[i * stride] += shapes[i * stride] + element->slope[0][i] * lower + element->slope[1][i] * upper;
    }
  }
}

void KwElementAddDivergence(const KwElement *element, const KwLanes field[], KwLanes modes[])
{
  AddDivergence(element, field, modes);
}

/* How much divergence each mode's bubbles and sink make for a unit of its multiplier; and yield[d][i], one bubble's. */
KW_INLINE void FindStiffness(const KwElement *element, const KwMetric *metric, KwLanes yield[][KW_MAX_ORDER])
{
  KwLanes *stiffness = element->stiffness;

  stiffness[0] = metric->reaction;
  for (PetscInt d = 0; d < element->dim; d++) {
    const PetscInt stride = element->stride[d];
    const KwLanes conductance = 1 / metric->resistance[d][d];
    for (PetscInt i = 1; i < element->order; i++) {
      yield[d][i] = conductance * (1 / element->mass[i]);
      for (PetscInt n = 0; n < stride; n++) stiffness[i * stride + n] = stiffness[n] + yield[d][i];
    }
  }
}

/* Move each bubble, and the sink but for its mean, against a force: by shape, or else by mode. */
KW_INLINE void Push(const KwElement *element, const KwMetric *metric, KwLanes yield[][KW_MAX_ORDER],
                    const KwLanes *restrict force, bool by_mode, KwLanes *restrict z)
{
  for (PetscInt d = 0; d < element->dim; d++) {
    const PetscInt stride = element->stride[d];
    for (PetscInt line = 0; line < element->face_modes; line++) {
      const PetscInt first = element->first_shape[d][line];
      for (PetscInt i = 1; i < element->order; i++) {
        if (by_mode) z[first + i * stride] -= yield[d][i] * force[element->first_mode[d][line] + i * stride];
        else z[first + i * stride] = -yield[d][i] * force[first + i * stride];
      }
    }
  }
  for (PetscInt i = element->sink + 1; i < element->size; i++) {
    if (by_mode) z[i] -= metric->reaction * force[i - element->sink];
    else z[i] = -metric->reaction * force[i];
  }
}

/* Each mode of the divergence has one Lagrange multiplier, which no other mode feels. */
KW_VECTORISED static void Relax(const KwElement *element, const KwMetric *metric, const KwLanes gradient[],
                                const KwLanes load[], KwLanes z[])
{
  KwLanes yield[KW_MAX_DIM][KW_MAX_ORDER], *multiplier = element->multiplier;

  FindStiffness(element, metric, yield);
  Push(element, metric, yield, gradient, false, z);
  for (PetscInt i = 0; i < element->modes; i++) {
    multiplier[i] = (KwLanes){0};
    if (load) multiplier[i] = load[i];
    if (element->has_sink) multiplier[i] += z[element->sink + i];
  }
  AddDivergence(element, z, multiplier);
  multiplier[0] = (KwLanes){0};
  for (PetscInt i = 1; i < element->modes; i++) multiplier[i] /= element->stiffness[i];
  Push(element, metric, yield, multiplier, true, z);
}

void KwElementRelax(const KwElement *element, const KwMetric *metric, const KwLanes gradient[], const KwLanes load[],
                    KwLanes z[])
{
  Relax(element, metric, gradient, load, z);
}

KW_VECTORISED static void Condense(const KwElement *element, const KwMetric *metric, KwLanes gradient[], KwLanes z[],
                                   KwLanes *gain)
{
  KwLanes sum = {0};

  for (PetscInt i = 0; i < element->size; i++) z[i] = sum;
  Relax(element, metric, gradient, NULL, z);
  for (PetscInt i = 0; i < element->size; i++) sum -= gradient[i] * z[i];
  *gain = sum;
  for (PetscInt side = 0; side < 2 * element->dim; side++) {
    for (PetscInt line = 0; line < element->face_modes; line++) {
      const KwLanes *multiplier = element->multiplier + element->first_mode[side / 2][line];
      KwLanes force = {0};
      for (PetscInt i = 0; i < element->order; i++)
        force += element->slope[side % 2][i] * multiplier[i * element->stride[side / 2]];
      gradient[KwOutflowAt(element, side, line)] += force;
    }
  }
}

void KwElementCondense(const KwElement *element, const KwMetric *metric, KwLanes gradient[], KwLanes z[], KwLanes *gain)
{
  Condense(element, metric, gradient, z, gain);
}

KW_VECTORISED static void OutflowCosts(const KwElement *element, const KwMetric *metric, KwLanes costs[])
{
  KwLanes yield[KW_MAX_DIM][KW_MAX_ORDER], *compliance = element->multiplier;

  FindStiffness(element, metric, yield);
  compliance[0] = (KwLanes){0};
  for (PetscInt i = 1; i < element->modes; i++) compliance[i] = 1 / element->stiffness[i];
  for (PetscInt d = 0; d < element->dim; d++) {
    for (PetscInt line = 0; line < element->face_modes; line++) {
      KwLanes cost = element->mass[0] * metric->resistance[d][d];
      for (PetscInt i = 0; i < element->order; i++)
        cost += PetscSqr(element->slope[0][i]) * compliance[element->first_mode[d][line] + i * element->stride[d]];
      costs[KwOutflowAt(element, 2 * d, line)] = costs[KwOutflowAt(element, 2 * d + 1, line)] = cost;
    }
  }
}

void KwElementOutflowCosts(const KwElement *element, const KwMetric *metric, KwLanes costs[])
{
  OutflowCosts(element, metric, costs);
}
