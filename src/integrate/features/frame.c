#include "integrate/features/frame.h"

#include <float.h>

/* A part this narrow, as a fraction of its span, is bent by about the same fraction of its size. */
static const PetscReal STRAIGHT_WIDTH = 1e-6;

/* The cofactors of the Jacobian's column across the side. */
static void FindNormal(const KwPart *part, PetscInt side, PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM],
                       PetscReal normal[KW_MAX_DIM])
{
  const PetscInt e = (side / 2 + 1) % 3, f = (side / 2 + 2) % 3;
  PetscReal length = 0;

  for (PetscInt d = part->dim; d < KW_MAX_DIM; d++) jacobian[d][d] = 1;
  for (PetscInt i = 0; i < KW_MAX_DIM; i++) {
    const PetscInt j = (i + 1) % 3, k = (i + 2) % 3;
    normal[i] = jacobian[j][e] * jacobian[k][f] - jacobian[j][f] * jacobian[k][e];
    length = hypot(length, normal[i]);
  }
  for (PetscInt i = 0; i < KW_MAX_DIM; i++) normal[i] *= (side % 2 ? 1 : -1) * part->patch->handedness / length;
}

static void Map(const KwPart *part, PetscInt side, const PetscReal local[], PetscReal inputs[KW_INPUTS],
                PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM])
{
  KwPartEvaluate(part, local, inputs + KW_IN_POINT, jacobian);
  if (side == KW_WITHIN) return;
  FindNormal(part, side, jacobian, inputs + KW_IN_NORMAL);
  /* A zero takes the sign of the inside, as on the faces of a batch. */
  for (PetscInt i = 0; i < KW_MAX_DIM; i++)
    if (inputs[KW_IN_POINT + i] == 0) inputs[KW_IN_POINT + i] = inputs[KW_IN_NORMAL + i] > 0 ? -0.0 : 0.0;
}

KwFrame KwFrameOf(const KwPart *part, PetscInt side)
{
  KwFrame frame = {.part = *part, .side = side, .straight = true};
  PetscReal jacobian[KW_MAX_DIM][KW_MAX_DIM] = {{0}};

  Map(part, side, (const PetscReal[]){0.5, 0.5, 0.5}, frame.centre, jacobian);
  for (PetscInt d = 0; d < PetscMin(part->dim, KW_MAX_DIM); d++) {
    const PetscReal width = KwPartWidth(part, d);
    const PetscReal speed = sqrt(PetscSqr(jacobian[0][d]) + PetscSqr(jacobian[1][d]) + PetscSqr(jacobian[2][d]));

    for (PetscInt i = 0; i < KW_MAX_DIM; i++) frame.edge[d][i] = jacobian[i][d] * width;
    frame.length[d] = speed * width;
    frame.rounding +=
        DBL_EPSILON * (fabs(frame.centre[d]) + speed * fmin(part->end[d][1].before, part->end[d][0].after));
    frame.straight &= part->patch->affine || width < STRAIGHT_WIDTH;
  }
  return frame;
}

static void AddStraightLine(KwSamples *samples, const KwFrame *frame, const PetscReal local[], PetscInt d, PetscInt n,
                            const PetscReal t[])
{
  for (PetscInt i = 0; i < PetscMin(frame->part.dim, KW_MAX_DIM); i++) {
    PetscReal *x = samples->row[KW_IN_POINT + i] + samples->count, offset = 0;

    for (PetscInt e = 0; e < KW_MAX_DIM; e++) offset += e == d ? 0 : frame->edge[e][i] * (local[e] - 0.5);
    for (PetscInt q = 0; q < n; q++) {
      const PetscReal shift = offset + frame->edge[d][i] * (t[q] - 0.5);

      x[q] = shift == 0 ? frame->centre[i] : frame->centre[i] + shift; /* which keeps the sign of a zero */
      samples->row[KW_IN_NORMAL + i][samples->count + q] = frame->centre[KW_IN_NORMAL + i];
    }
  }
}

void KwSamplesAddLine(KwSamples *samples, const KwFrame *frame, const PetscReal local[], PetscInt d, PetscInt n,
                      const PetscReal t[])
{
  if (frame->straight) AddStraightLine(samples, frame, local, d, n, t);
  for (PetscInt q = 0; q < n && !frame->straight; q++) {
    PetscReal at[] = {local[0], local[1], local[2]}, inputs[KW_INPUTS] = {0}, jacobian[KW_MAX_DIM][KW_MAX_DIM] = {{0}};

    at[d] = t[q];
    Map(&frame->part, frame->side, at, inputs, frame->side == KW_WITHIN ? NULL : jacobian);
    for (PetscInt k = 0; k < KW_INPUTS; k++) samples->row[k][samples->count + q] = inputs[k];
  }
  samples->count += n;
}

PetscErrorCode KwSamplesEvaluate(const KwSamples *samples, KwFormula formula, PetscReal *const out[KW_OUTPUTS])
{
  const PetscReal *in[KW_INPUTS];

  for (PetscInt k = 0; k < KW_INPUTS; k++) in[k] = samples->row[k];
  return KwFormulaEvaluate(formula, samples->count, in, out);
}

PetscErrorCode KwFrameEvaluate(const KwFrame *frame, KwFormula formula, const PetscReal local[], PetscInt d, PetscInt n,
                               const PetscReal t[], PetscReal values[])
{
  KwSamples samples;

  samples.count = 0;
  KwSamplesAddLine(&samples, frame, local, d, n, t);
  return KwSamplesEvaluate(&samples, formula, (PetscReal *[KW_OUTPUTS]){values});
}

void KwFrameEnclose(const KwFrame *frame, KwInterval box[KW_INPUTS])
{
  for (PetscInt k = 0; k < KW_INPUTS; k++) box[k] = KwIntervalOf(frame->centre[k]);
  KwPartEnclose(&frame->part, box);
  for (PetscInt i = 0; i < KW_MAX_DIM; i++)
    if (box[i].lower == 0 && box[i].upper == 0) box[i] = KwIntervalOf(copysign(0, frame->centre[i]));
}

KwInterval KwFrameSlope(const KwFrame *frame, const KwEnclosure *enclosure, PetscInt d)
{
  KwInterval slope = {0};

  for (PetscInt i = 0; i < KW_MAX_DIM; i++) {
    const KwInterval partial = enclosure->row[KW_OUT_GRADIENT + i];
    const PetscReal step = frame->edge[d][i];

    if (step == 0) continue;
    if (partial.maybe_nan || KwIntervalIsUnbounded(partial)) return KW_WHOLE_LINE;
    slope.lower += step * (step > 0 ? partial.lower : partial.upper);
    slope.upper += step * (step > 0 ? partial.upper : partial.lower);
  }
  return slope;
}
