/* With the residuals R of U and R* of Z, Q(u) = load*(U) + R(Z) + R*(u - U). The last term is the product of both
   errors in the energy, less the dual outflow times g - U on the Dirichlet sides. Each error is a contraction of its
   residual's field, by one and the same map. So their product lies within half the product of the fields' norms of half
   the fields' inner product (the hypercircle of Prager and Synge). */
#include "estimators/equilibrated/duality.h"

#include "estimators/equilibrated/certificate.h"
#include "estimators/equilibrated/hidden.h"
#include "estimators/equilibrated/rules.h"

/* What a sum loses by rounding, as a part of its terms' magnitudes. */
static const PetscReal rounding = 2e-15;

/* What the adaptive integration of a load's feature may be off by, as a part of its remainder. */
static const PetscReal of_proxies = 1e-4;

/* The difference between two rules proves nothing. It counts this many times; and under a radius that is called
   guaranteed, it must be a small part of that, or of the terms' magnitudes. */
static const PetscReal doubt_margin = 3, part_of_radius = 0.1, part_of_terms = 1e-9;

/* A sum that carries its own rounding along (Neumaier), and what rounding and quadrature leave open in its terms. */
typedef struct {
  PetscReal value, carry, rounding, doubt;
} Sum;

static void Add(PetscReal term, Sum *sum)
{
  const PetscReal next = sum->value + term;

  sum->carry += fabs(sum->value) > fabs(term) ? (sum->value - next) + term : (term - next) + sum->value;
  sum->value = next;
  sum->rounding += rounding * fabs(term);
}

/* --- A residual, tested with a spline --- */

typedef struct {
  const KwFluxTarget *target;
  const PetscReal *test; /* its pieces */
  uint8_t *points;       /* by place, on the side at hand */
  Sum *sum;
} Testing;

static PetscErrorCode TestBatch(KwSampler *sampler, void *context)
{
  const Testing *testing = context;
  const KwFluxTarget *target = testing->target;
  KwBatch *batch = sampler->form.batch;
  const bool in_cells = batch->side == KW_INTERIOR;
  KwLanes *load = sampler->form.spare[0], of_load = {0}, of_flux = {0}, mean = {0}, energy = {0};

  PetscCall(KwSamplerFindLoad(sampler, load));
  if (in_cells) KwSamplerFindFlux(sampler);
  const KwLanes *test = KwBatchEvaluate(batch, testing->test).value;
  for (PetscInt q = 0; q < batch->points; q++) {
    of_load += (load[q] - (in_cells ? target->net_source : 0) * batch->measure[q]) * test[q];
    mean += sampler->weight[q] * test[q];
    for (PetscInt d = 0; in_cells && d < batch->dim; d++) {
      of_flux += sampler->flux[d][q] * batch->spline.first[d][q];
      energy += sampler->weight[q] * batch->spline.first[d][q] * batch->spline.first[d][q];
    }
  }
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const PetscInt place = target->skeleton->place[batch->cells[lane]];
    Add(of_load[lane], testing->sum);
    testing->sum->doubt +=
        of_proxies * KwFindRemainder(target->ranges, batch->cells[lane], batch->side).norm * fabs(mean[lane]);
    if (!in_cells) continue;
    Add(-of_flux[lane], testing->sum);
    testing->sum->doubt += fabs(target->shift[place] * mean[lane]);
    if (target->doubt[place] == 0) continue;
    const KwCellRanges ranges = KwRangesOfCell(target->ranges, batch->cells[lane]);
    const PetscReal *most = ranges.conductance;
    testing->sum->doubt += target->doubt[place] * sqrt(fmax(most[0], fmax(most[1], most[2])) * energy[lane]);
  }
  return 0;
}

static PetscInt SettledRule(PetscInt place, const void *context)
{
  return ((const Testing *)context)->points[place];
}

/* Add load(test) - form(trial, test) for the target's problem, by the rules that settled its data. */
static PetscErrorCode AddResidual(const KwFluxTarget *target, const PetscReal trial[], const PetscReal test[], Sum *sum)
{
  KwLayout *layout = target->solution.space->layout;
  const struct KwSurvey_ *lent = layout->survey;
  const KwSkeleton *skeleton = target->skeleton;
  Testing testing = {target, test, NULL, sum};
  KwSolution solution = target->solution;
  PetscErrorCode status = 0;

  solution.pieces = trial;
  PetscCall(KwMalloc(skeleton->cells.count, &testing.points));
  layout->survey = target->survey;
  for (PetscInt side = KW_INTERIOR; !status && side < skeleton->sides; side++) {
    for (PetscInt place = 0; place < skeleton->cells.count; place++)
      testing.points[place] = side == KW_INTERIOR ? target->cells[place].points : 0;
    for (const KwNaturalFace *face = target->naturals; face < target->naturals + target->natural_count; face++)
      if (face->side == side) testing.points[face->place] = (uint8_t)face->points;
    status = KwSampleByRule(solution, skeleton, side, SettledRule, TestBatch, &testing);
  }
  layout->survey = lent;
  PetscCall(PetscFree(testing.points));
  PetscReal at_points = 0, magnitude = 0;
  PetscCall(KwPointLoadsTest(&target->point_loads, skeleton->layout, test, &at_points, &magnitude));
  Add(at_points, sum);
  sum->doubt += rounding * magnitude;
  return status;
}

/* --- The error of the Dirichlet data --- */

typedef struct {
  const KwFlux *dual;
  PetscInt side, points;
  PetscReal product;     /* of the dual outflow and g - U */
  PetscReal mean_square; /* what the dual imbalance meets of g - U, where it is carried out of the domain */
} Misfit;

static PetscErrorCode AddMisfit(KwSampler *sampler, void *context)
{
  Misfit *misfit = context;
  const KwFlux *dual = misfit->dual;
  const KwBatch *batch = sampler->form.batch;
  KwLanes *values = sampler->form.spare[0];

  PetscCall(KwFormLoad(&sampler->form, values));
  for (PetscInt q = 0; q < batch->points; q++) values[q] = sampler->weight[q] * (values[q] - batch->spline.value[q]);
  KwSamplerProject(sampler, KW_VALUE, values, sampler->field);
  for (PetscInt lane = 0; lane < batch->count; lane++) {
    const KwCellRanges ranges = KwRangesOfCell(&dual->ranges, batch->cells[lane]);
    for (PetscInt m = 0; m < dual->element.face_modes; m++)
      misfit->product +=
          sampler->field[m][lane] * KwFluxOutflow(dual, dual->skeleton.place[batch->cells[lane]], batch->side, m);
    misfit->mean_square += 3 * PetscSqr(sampler->field[0][lane]) / ranges.resistance[batch->side / 2];
  }
  return 0;
}

static PetscInt RuleIfDirichlet(PetscInt place, const void *context)
{
  const Misfit *misfit = context;
  const KwSkeleton *skeleton = &misfit->dual->skeleton;
  const KwCell *cell = &skeleton->layout->cells[skeleton->cells.items[place]];

  return cell->sides >> misfit->side & 1 &&
                 KwProblemIsDirichlet(misfit->dual->target.solution.problem, cell->patch, misfit->side)
             ? misfit->points
             : 0;
}

/* By two rules, whose difference is the doubt. */
static PetscErrorCode SubtractMisfit(const KwFluxTarget *primal, const KwFlux *dual, Sum *sum, PetscReal *mean_square)
{
  const PetscInt finer = KwFinerRule(dual->element.dim - 1, dual->element.order - 1, primal->points);
  Misfit misfits[2] = {{.dual = dual, .points = primal->points},
                       {.dual = dual, .points = PetscMax(finer, primal->points)}};

  for (Misfit *misfit = misfits; misfit < misfits + 2; misfit++)
    for (misfit->side = 0; misfit->side < primal->skeleton->sides; misfit->side++)
      PetscCall(KwSampleByRule(primal->solution, primal->skeleton, misfit->side, RuleIfDirichlet, AddMisfit, misfit));
  Add(-misfits[1].product, sum);
  sum->doubt += fabs(misfits[1].product - misfits[0].product);
  *mean_square = misfits[1].mean_square;
  return 0;
}

/* --- The interval --- */

enum { VALUE, ROUNDING, DOUBT, MEAN_SQUARE, SUMS };

static void Widen(const PetscReal sums[SUMS], PetscReal imbalance, KwBound *radius)
{
  radius->total += sums[ROUNDING] + imbalance * sqrt(sums[MEAN_SQUARE]);
  if (radius->guaranteed && sums[DOUBT] > part_of_radius * radius->total + part_of_terms * sums[ROUNDING] / rounding)
    *radius = (KwBound){radius->total, false, "the data are too rough for their integrals to be sure at this width"};
  radius->total += doubt_margin * sums[DOUBT];
}

/* This rank's part of all but the product of the errors. */
static PetscErrorCode SumKnownTerms(const KwFlux *primal, const KwFlux *dual, PetscReal sums[SUMS])
{
  const PetscReal *u = primal->target.solution.pieces, *z = dual->target.solution.pieces;
  PetscReal *zero;
  Sum sum = {0};

  PetscCall(AddResidual(&primal->target, u, z, &sum));
  PetscCall(SubtractMisfit(&primal->target, dual, &sum, &sums[MEAN_SQUARE]));
  PetscCall(KwCalloc(primal->skeleton.layout->piece_count, &zero));
  const PetscErrorCode status = AddResidual(&dual->target, zero, u, &sum);
  PetscCall(PetscFree(zero));
  sums[VALUE] = sum.value + sum.carry;
  sums[ROUNDING] = sum.rounding;
  sums[DOUBT] = sum.doubt;
  return status;
}

static PetscErrorCode Enclose(KwCertificate primal, KwCertificate dual, PetscReal *value, KwBound *radius)
{
  const KwResidualNorms a = primal->residual, b = dual->residual;
  MPI_Comm comm = primal->flux.skeleton.layout->comm;
  PetscReal sums[SUMS] = {0}, product;

  PetscCall(KwAgree(comm, SumKnownTerms(&primal->flux, &dual->flux, sums)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, comm));
  PetscCall(KwMultiplyResiduals(&primal->flux, &dual->flux, &product));
  const PetscReal reach = a.field * b.field / 2 + a.rest * b.total + a.field * b.rest + primal->extension * b.total;
  const PetscReal plain =
      hypot(a.total, primal->extension) * b.total; /* by Cauchy and Schwarz, which is less if the rests are large */
  const PetscReal lower = fmax(product / 2 - reach, -plain), upper = fmin(product / 2 + reach, plain);
  *value = sums[VALUE] + (lower + upper) / 2;
  radius->total = PetscSqr(KW_ALLOWANCE) * (upper - lower) / 2;
  Widen(sums, dual->flux.imbalance, radius);
  return 0;
}

PetscErrorCode KwEncloseQuantity(KwCertificate primal, KwSolution dual, PetscReal *value, KwBound *radius)
{
  const PetscInt points = primal->flux.target.points;
  KwCertificate certificate = NULL;

  *value = NAN;
  *radius = (KwBound){.total = NAN};
  PetscErrorCode status = 0;
  if (primal->exists)
    status = KwCertificateCreateForTrace(dual, (const PetscInt[]){points, points, points}, radius, &certificate);
  if (!status && certificate && certificate->exists) status = Enclose(primal, certificate, value, radius);
  if (!primal->exists || (primal->caveats && !isnan(radius->total))) {
    radius->guaranteed = false;
    (void)snprintf(radius->caveat, sizeof radius->caveat, "%s", primal->caveat);
  }
  PetscCall(KwCertificateDestroy(&certificate));
  return status;
}

/* The form is Q(u) and the integral of (g - U) a du/dn. With the harmonic extension w of g - U, that integral is the
   energy of w less R(w), and U's own flux encloses R(w) as the dual one does R*(w). */
PetscErrorCode KwEncloseEnergy(KwCertificate primal, const PetscReal mirrored[], PetscReal *value, KwBound *radius)
{
  const KwFlux *flux = &primal->flux;
  KwSolution dual = flux->target.solution;
  PetscReal sums[SUMS] = {0};
  Sum sum = {0};

  dual.pieces = mirrored;
  dual.nodes = NULL;
  PetscCall(KwEncloseQuantity(primal, dual, value, radius));
  if (isnan(radius->total)) return 0;
  PetscCall(KwAgree(dual.space->comm, SubtractMisfit(&flux->target, flux, &sum, &sums[MEAN_SQUARE])));
  sums[VALUE] = sum.value + sum.carry;
  sums[ROUNDING] = sum.rounding;
  sums[DOUBT] = sum.doubt;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, SUMS, MPIU_REAL, MPI_SUM, dual.space->comm));
  *value -= sums[VALUE];
  radius->total += PetscSqr(KW_ALLOWANCE) * primal->extension * (primal->residual.total + primal->extension);
  Widen(sums, flux->imbalance, radius);
  return 0;
}
