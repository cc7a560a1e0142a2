#include "integrate/form.h"

PetscErrorCode KwFormCreate(KwProblem problem, const KwLayout *layout, const PetscInt points[], PetscInt side,
                            KwBatchOrder order, KwForm *form)
{
  KwBatch *batch;

  PetscCall(KwBatchCreateGauss(layout, points, side, order, &batch));
  return KwFormCreateOn(problem, batch, form);
}

PetscErrorCode KwFormCreateOn(KwProblem problem, KwBatch *batch, KwForm *form)
{
  *form = (KwForm){.problem = problem, .batch = batch};
  KwLanes **arrays[] = {&form->diffusion.value, &form->reaction.value, &form->exact, &form->load};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) PetscCall(KwBatchTake(form->batch, arrays[i]));
  for (PetscInt i = 0; i < KW_MAX_DIM + 2; i++) PetscCall(KwBatchTake(form->batch, &form->spare[i]));
  for (PetscInt d = 0; d < form->batch->dim; d++) {
    PetscCall(KwBatchTake(form->batch, &form->diffusion.gradient[d]));
    PetscCall(KwBatchTake(form->batch, &form->exact_gradient[d]));
    PetscCall(KwBatchTake(form->batch, &form->work[d]));
  }
  if (KwProblemIsAnisotropic(problem, KW_ANY_SUBDOMAIN)) PetscCall(KwAnisotropyCreate(problem, batch, &form->tensor));
  return KwBatchSetCoordinates(batch, problem->coordinates);
}

PetscErrorCode KwFormDestroy(KwForm *form)
{
  return KwBatchDestroy(&form->batch);
}

static bool InCells(const KwForm *form)
{
  return form->batch->side == KW_INTERIOR;
}

static bool HasTensor(const KwForm *form)
{
  return form->tensor.batch && KwProblemIsAnisotropic(form->problem, form->batch->patch->subdomain);
}

KwTerm KwFormDatum(const KwForm *form)
{
  KwTerm datum = KW_SOURCE;

  if (!InCells(form)) (void)KwProblemGetCondition(form->problem, form->batch->patch_number, form->batch->side, &datum);
  return datum;
}

/* A constant stays in its array for as long as the region does not change. */
static PetscErrorCode EvaluateAtPoints(KwForm *form, KwTerm term, bool with_gradient, KwCoefficient *coefficient)
{
  const KwBatch *batch = form->batch;
  const PetscInt region = KwDataRegion(batch, term);
  KwField field = {.value = coefficient->value, .gradient = coefficient->gradient};
  PetscReal value;

  if (coefficient->constant && coefficient->region == region) return 0;
  if (coefficient->load == batch->loads && (coefficient->has_gradient || !with_gradient)) return 0;
  const bool constant = KwProblemIsConstant(form->problem, term, region, &value);
  if (term == KW_DIFFUSION && !InCells(form) && KwProblemDiffusionMayJump(form->problem, region)) {
    PetscCall(KwDataEvaluateInside(form->problem, term, batch, form->work, field));
  } else {
    if (constant || !with_gradient) field.gradient = NULL;
    PetscCall(KwDataEvaluate(form->problem, term, batch, field));
  }
  coefficient->constant = constant;
  coefficient->zero = constant && value == 0;
  coefficient->has_gradient = field.gradient;
  coefficient->load = batch->loads;
  coefficient->region = region;
  coefficient->substituted = false;
  return 0;
}

static PetscErrorCode Evaluate(KwForm *form, KwTerm term, bool with_gradient, KwCoefficient *coefficient)
{
  PetscCall(EvaluateAtPoints(form, term, with_gradient, coefficient));
  if (coefficient->constant || coefficient->substituted || form->pointwise) return 0;
  coefficient->substituted = KwDataSubstitute(
      form->problem, term, form->batch,
      (KwField){.value = coefficient->value, .gradient = coefficient->has_gradient ? coefficient->gradient : NULL});
  return 0;
}

static PetscErrorCode EvaluateReaction(KwForm *form)
{
  const KwTerm datum = KwFormDatum(form);

  if (datum == KW_SOURCE || datum == KW_ROBIN)
    return Evaluate(form, datum == KW_SOURCE ? KW_REACTION : KW_ROBIN_COEFFICIENT, false, &form->reaction);
  form->reaction.constant = form->reaction.zero = true;
  form->reaction.region = -1;
  return 0;
}

static PetscErrorCode EvaluateDiffusion(KwForm *form, bool with_gradient)
{
  if (HasTensor(form))
    return KwAnisotropyEvaluate(&form->tensor,
                                (with_gradient ? KW_WITH_DIVERGENCE : 0) | (form->pointwise ? KW_WITHOUT_PROXIES : 0));
  return Evaluate(form, KW_DIFFUSION, with_gradient, &form->diffusion);
}

PetscErrorCode KwFormDiffusion(KwForm *form, const KwLanes **diffusion)
{
  PetscCall(EvaluateDiffusion(form, false));
  *diffusion = HasTensor(form) ? KwAnisotropyMean(&form->tensor) : form->diffusion.value;
  return 0;
}

PetscErrorCode KwFormReaction(KwForm *form, const KwLanes **reaction)
{
  PetscCall(EvaluateReaction(form));
  *reaction = form->reaction.zero ? NULL : form->reaction.value;
  return 0;
}

PetscErrorCode KwFormPrepareTerms(KwForm *form)
{
  if (InCells(form)) PetscCall(EvaluateDiffusion(form, false));
  return EvaluateReaction(form);
}

static bool AreOrthogonal(const KwBatch *batch, PetscInt r, PetscInt c)
{
  for (PetscInt lane = 0; lane < KW_LANES; lane++)
    if (batch->metric[r][c][0][lane] != 0) return false;
  return batch->patch->affine;
}

bool KwFormHasTerm(const KwForm *form, PetscInt r, PetscInt c)
{
  if (r == KW_VALUE || c == KW_VALUE) return r == c && !form->reaction.zero;
  return InCells(form) &&
         (HasTensor(form) ? KwAnisotropyCouples(&form->tensor, r, c) : !AreOrthogonal(form->batch, r, c));
}

KW_VECTORISED static void Weigh(const KwForm *form, PetscInt r, PetscInt c, PetscInt count, KwLanes *term)
{
  const KwBatch *batch = form->batch;

  for (PetscInt q = 0; q < count; q++)
    term[q] = r == KW_VALUE ? batch->measure[q] * form->reaction.value[q]
                            : batch->measure[q] * form->diffusion.value[q] * batch->metric[r][c][q];
}

void KwFormTerm(const KwForm *form, PetscInt r, PetscInt c, PetscInt count, KwLanes *term)
{
  const KwBatch *batch = form->batch;

  if (r == KW_VALUE || !HasTensor(form)) {
    Weigh(form, r, c, count, term);
    return;
  }
  KwAnisotropyProduct(&form->tensor, count, batch->inverse[r], batch->inverse[c], term);
  KwLanesMultiply(count, term, batch->measure, term);
}

bool KwFormIsConstant(const KwForm *form)
{
  if (!form->batch->patch->affine || form->batch->coordinates != KW_CARTESIAN || !form->reaction.constant) return false;
  return !InCells(form) || (HasTensor(form) ? form->tensor.constant : form->diffusion.constant);
}

PetscErrorCode KwFormNormalFlux(KwForm *form, KwField u, KwLanes *flux)
{
  const KwBatch *batch = form->batch;

  PetscCall(EvaluateDiffusion(form, false));
  if (HasTensor(form)) {
    KwAnisotropyProduct(&form->tensor, batch->points, batch->normal, u.gradient, flux);
    return 0;
  }
  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes derivative = {0};
    for (PetscInt d = 0; d < batch->dim; d++) derivative += u.gradient[d][q] * batch->normal[d][q];
    flux[q] = form->diffusion.value[q] * derivative;
  }
  return 0;
}

KW_VECTORISED static void ApplyScalar(const KwForm *form, KwField u, KwLanes *result)
{
  const KwCoefficient *a = &form->diffusion, *c = &form->reaction;
  const PetscInt slopes = a->constant ? 0 : form->batch->dim;
  const PetscReal angles = form->batch->coordinates;

  for (PetscInt q = 0; q < form->batch->points; q++) {
    KwLanes sum = -a->value[q] * u.laplacian[q];
    for (PetscInt d = 0; d < slopes; d++) sum -= a->gradient[d][q] * u.gradient[d][q];
    if (angles > 0) sum -= angles * a->value[q] * u.gradient[0][q] / form->batch->map[0].value[q];
    if (!c->zero) sum += c->value[q] * u.value[q];
    result[q] = sum;
  }
}

/* In place of the Laplacian, `result` comes with the tensor's product with the Hessian. */
KW_VECTORISED static void ApplyTensor(const KwForm *form, KwField u, KwLanes *result)
{
  const KwAnisotropy *a = &form->tensor;
  const KwBatch *batch = form->batch;
  const PetscReal angles = batch->coordinates;

  for (PetscInt q = 0; q < batch->points; q++) {
    KwLanes sum = -result[q];
    for (PetscInt d = 0; !a->constant && d < batch->dim; d++) sum -= a->divergence[d][q] * u.gradient[d][q];
    for (PetscInt d = 0; angles > 0 && d < batch->dim; d++)
      sum -= angles * a->entry[0][d][q] * u.gradient[d][q] / batch->map[0].value[q];
    if (!form->reaction.zero) sum += form->reaction.value[q] * u.value[q];
    result[q] = sum;
  }
}

static PetscErrorCode ApplyOnNaturalSide(KwForm *form, KwField u, KwLanes *result)
{
  PetscCall(EvaluateReaction(form));
  PetscCall(KwFormNormalFlux(form, u, result));
  for (PetscInt q = 0; !form->reaction.zero && q < form->batch->points; q++)
    result[q] += form->reaction.value[q] * u.value[q];
  return 0;
}

/* The left-hand side of the equation or the condition. */
static PetscErrorCode Apply(KwForm *form, KwField u, KwLanes *result)
{
  if (KwFormDatum(form) == KW_DIRICHLET) return PetscArraycpy(result, u.value, form->batch->points);
  if (!InCells(form)) return ApplyOnNaturalSide(form, u, result);
  PetscCall(EvaluateDiffusion(form, true));
  PetscCall(EvaluateReaction(form));
  if (HasTensor(form)) {
    KwAnisotropyOnSpline(&form->tensor, result);
    ApplyTensor(form, u, result);
  } else {
    ApplyScalar(form, u, result);
  }
  return 0;
}

PetscErrorCode KwFormExact(KwForm *form, bool with_gradient, KwField *exact)
{
  *exact = (KwField){.value = form->exact, .gradient = with_gradient ? form->exact_gradient : NULL};
  return KwDataEvaluate(form->problem, KW_EXACT, form->batch, *exact);
}

static PetscErrorCode ApplyTensorToExact(KwForm *form, KwLanes *load)
{
  KwField u;

  PetscCall(KwAnisotropyEvaluate(&form->tensor, KW_WITH_DIVERGENCE | KW_WITHOUT_PROXIES));
  PetscCall(EvaluateReaction(form));
  PetscCall(KwAnisotropyOnExact(&form->tensor, load));
  PetscCall(KwFormExact(form, true, &u));
  ApplyTensor(form, u, load);
  return 0;
}

PetscErrorCode KwFormLoadOfExact(KwForm *form, KwLanes *load)
{
  KwField u = {0};

  if (InCells(form) && HasTensor(form)) return ApplyTensorToExact(form, load);
  if (InCells(form)) { /* only the derivatives that count, since they take much of a step's time */
    if (form->diffusion.substituted) form->diffusion.load = 0; /* u's kinks match the diffusion itself, not its proxy */
    PetscCall(EvaluateAtPoints(form, KW_DIFFUSION, true, &form->diffusion));
    PetscCall(EvaluateReaction(form));
    const bool sloped = !form->diffusion.constant || form->batch->coordinates != KW_CARTESIAN;
    u = (KwField){form->reaction.zero ? NULL : form->exact, sloped ? form->exact_gradient : NULL, load};
    PetscCall(KwDataEvaluate(form->problem, KW_EXACT, form->batch, u));
    ApplyScalar(form, (KwField){form->exact, form->exact_gradient, load}, load);
    return 0;
  }
  if (KwFormDatum(form) == KW_DIRICHLET)
    return KwDataEvaluate(form->problem, KW_EXACT, form->batch, (KwField){.value = load});
  PetscCall(KwFormExact(form, true, &u));
  return ApplyOnNaturalSide(form, u, load);
}

PetscErrorCode KwFormLoad(KwForm *form, KwLanes *load)
{
  const KwTerm datum = KwFormDatum(form);

  if (KwProblemDerives(form->problem, datum, KwDataRegion(form->batch, datum))) return KwFormLoadOfExact(form, load);
  PetscCall(KwDataEvaluate(form->problem, datum, form->batch, (KwField){.value = load}));
  if (!form->pointwise) (void)KwDataSubstitute(form->problem, datum, form->batch, (KwField){.value = load});
  return 0;
}

PetscErrorCode KwFormResidual(KwForm *form, KwField u, KwLanes *residual)
{
  PetscCall(KwFormLoad(form, form->load));
  PetscCall(Apply(form, u, residual));
  KwLanesSubtract(form->batch->points, form->load, residual, residual);
  return 0;
}

KW_VECTORISED static void SumEnergy(const KwForm *form, KwField u, KwLanes *energy)
{
  const PetscInt slopes = InCells(form) ? form->batch->dim : 0;

  for (PetscInt q = 0; q < form->batch->points; q++) {
    KwLanes square = {0};
    for (PetscInt d = 0; d < slopes; d++) square += u.gradient[d][q] * u.gradient[d][q];
    square *= form->diffusion.value[q];
    if (!form->reaction.zero) square += form->reaction.value[q] * u.value[q] * u.value[q];
    energy[q] = square;
  }
}

PetscErrorCode KwFormEnergy(KwForm *form, KwField u, KwLanes *energy)
{
  PetscCall(KwFormPrepareTerms(form));
  if (!InCells(form) || !HasTensor(form)) {
    SumEnergy(form, u, energy);
    return 0;
  }
  KwAnisotropyProduct(&form->tensor, form->batch->points, u.gradient, u.gradient, energy);
  for (PetscInt q = 0; !form->reaction.zero && q < form->batch->points; q++)
    energy[q] += form->reaction.value[q] * u.value[q] * u.value[q];
  return 0;
}
