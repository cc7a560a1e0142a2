/* The multiscale quasi-interpolant of Buffa and Garau, "Refinable spaces and local approximation estimates", Section 4.

   omega holds the cells all of whose level's B-splines are in C. A B-spline that lives on such a cell takes its
   coefficient from the L2 projection there; the others keep what the coarser levels gave them. This is equation 4.13,
   and it adds only functions of C, so the result lies in the space whether or not the regions omega are nested. */
#include "solvers/solve/quasi-interpolant.h"

#include "space/hierarchical/hierarchy.h"

typedef struct {
  PetscReal *values;
  PetscInt *distance; /* of the best cell so far from the middle of each node's support */
  KwLanes *dual[KW_MAX_DIM], *coefficients;
  KwIndex tabulated[KW_MAX_DIM][KW_LANES][3]; /* the patch, level and typical cell of each lane's table */
} Projection;

static bool IsInOmega(const KwLayout *layout, PetscInt cell)
{
  for (PetscInt line = 0; line < layout->lines; line++)
    for (PetscInt i = 0; i <= layout->grid->degree[0]; i++)
      if (layout->piece_node[layout->line_start[(size_t)cell * layout->lines + line] + i] < 0) return false;
  return true;
}

static void TabulateDual(const KwBatch *batch, PetscInt d, PetscInt lane, Projection *projection)
{
  const KwCell *cell = &batch->layout->cells[batch->cells[lane]];
  const KwAxis *axis = &batch->layout->grid->axes[cell->patch][d];
  const KwIndex key[] = {cell->patch + 1, cell->level, KwAxisTypicalCell(axis, cell->level, cell->at[d])};
  const KwRule *rule = &batch->rules[d];
  PetscReal knots[2 * KW_MAX_DEGREE], values[KW_MAX_ORDER];

  if (!memcmp(key, projection->tabulated[d][lane], sizeof key)) return;
  memcpy(projection->tabulated[d][lane], key, sizeof key);
  KwAxisLocalKnots(axis, cell->level, cell->at[d], knots);
  for (PetscInt q = 0; q < rule->count; q++) {
    KwBsplineDual(axis->degree, knots, rule->point[q], values);
    for (PetscInt i = 0; i <= axis->degree; i++)
      projection->dual[d][i * rule->count + q][lane] = rule->weight[q] * values[i];
  }
}

/* A B-spline's functional is most stable on the cell nearest its middle. Ties go to the first such cell. */
static void OfferCoefficients(const KwBatch *batch, PetscInt lane, Projection *projection)
{
  const PetscInt *start = KwBatchLines(batch, lane), *size = batch->basis.size;

  for (PetscInt piece = 0; piece < batch->size; piece++) {
    const PetscInt node = batch->layout->piece_node[start[piece / size[0]] + piece % size[0]];
    PetscInt distance = 0;
    for (PetscInt d = 0, rest = piece; d < batch->dim; rest /= size[d++])
      distance += PetscSqr(2 * (rest % size[d]) - size[d] + 1);
    if (!isnan(projection->values[node]) && projection->distance[node] <= distance) continue;
    projection->distance[node] = distance;
    projection->values[node] = projection->coefficients[piece][lane];
  }
}

static PetscErrorCode Project(KwForm *form, void *context)
{
  Projection *projection = context;
  KwBatch *batch = form->batch;
  KwFactor factors[KW_MAX_DIM] = {{0}};
  KwField exact;

  if (!projection->coefficients) PetscCall(KwPoolTake(&batch->pool, (size_t)batch->size, &projection->coefficients));
  for (PetscInt d = 0; d < batch->dim; d++) {
    const PetscInt size = batch->basis.size[d], points = batch->basis.points[d];
    if (!projection->dual[d]) PetscCall(KwPoolTake(&batch->pool, (size_t)size * points, &projection->dual[d]));
    for (PetscInt lane = 0; lane < batch->count; lane++) TabulateDual(batch, d, lane, projection);
    factors[d] = (KwFactor){projection->dual[d], size, points, points, 1};
  }
  PetscCall(KwFormExact(form, false, &exact));
  KwContractAll(batch->dim, factors, exact.value, batch->work, false, projection->coefficients);
  for (PetscInt lane = 0; lane < batch->count; lane++) OfferCoefficients(batch, lane, projection);
  return 0;
}

PetscErrorCode KwQuasiInterpolate(KwQuadrature quadrature, PetscReal nodes[])
{
  const KwLayout *layout = quadrature.layout;
  Projection projection = {.values = nodes};
  PetscInt enough[KW_MAX_DIM] = {0}, kept = 0;
  KwList omega;

  for (PetscInt d = 0; d < layout->grid->dim; d++)
    enough[d] = PetscMax(quadrature.points[d], layout->grid->degree[d] + 1);
  quadrature.points = enough;
  for (PetscInt node = 0; node < layout->node_count; node++) nodes[node] = NAN;
  PetscCall(KwLayoutListCells(layout, 0, &omega));
  for (PetscInt i = 0; i < omega.count; i++)
    if (IsInOmega(layout, omega.items[i])) omega.items[kept++] = omega.items[i];
  omega.count = kept;
  PetscCall(KwCalloc(layout->node_count, &projection.distance));
  const PetscErrorCode status = KwWalkTogether(
      quadrature, (KwRoute){.places = KW_CELLS_WITHIN, .order = KW_POSITIONS, .cells = &omega}, Project, &projection);
  PetscCall(PetscFree(projection.distance));
  PetscCall(PetscFree(omega.items));
  PetscCall(status);
  PetscCall(KwGhostsUpdate(layout->ghosts, MPIU_REAL, nodes));
  return KwHierarchyComplete(layout, nodes);
}
