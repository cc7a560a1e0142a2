/* Multigrid on the hierarchy of a network, with Krylov cycles. */
#include "estimators/equilibrated/network-level.h"
#include "estimators/equilibrated/network.h"

enum { MOST_ITERATIONS = 100 };

KW_SCALAR static PetscErrorCode FindOutflows(KwNetwork network, const KwNetworkLevel *level, PetscReal potentials[],
                                             PetscReal outflows[])
{
  const KwSparse *edges = &level->edges;

  PetscCall(KwNetworkExchange(network, level, potentials));
  for (PetscInt i = 0; i < level->count; i++) {
    PetscReal sum = level->ground[i] * potentials[i];
    for (PetscInt k = edges->start[i]; k < edges->start[i + 1]; k++)
      sum += edges->value[k] * (potentials[i] - potentials[edges->column[k]]);
    outflows[i] = sum;
  }
  return 0;
}

/* Gauss-Seidel, forward or backward. */
KW_SCALAR static void Smooth(const KwNetworkLevel *level, bool forward)
{
  const KwSparse *edges = &level->edges;
  PetscReal *x = level->correction;

  for (PetscInt n = 0; n < level->count; n++) {
    const PetscInt i = forward ? n : level->count - 1 - n;
    x[i] = (level->residual[i] + KwSparseDot(edges, i, x)) * level->inverse_diagonal[i];
  }
}

static PetscErrorCode Iterate(KwNetwork network, const KwNetworkLevel *level, const KwOutflowOperator *op,
                              PetscInt steps, PetscReal tolerance, PetscReal reduction);

/* From the level's supply to its potential. */
static PetscErrorCode SolveCoarse(KwNetwork network, const KwNetworkLevel *level)
{
  if (level->inverse_diagonal) return Iterate(network, level, NULL, level->coarser ? 2 : 1, 0, 0);
  PetscCall(KwNetworkRestrict(network, level, level->supply));
  PetscCall(SolveCoarse(network, level->coarser));
  for (PetscInt i = 0; i < level->count; i++) level->potential[i] = level->coarser->potential[level->aggregate[i]];
  return 0;
}

/* From the level's residual to its correction. Its supply is spent by now, and serves as work space. */
static PetscErrorCode Cycle(KwNetwork network, const KwNetworkLevel *level)
{
  PetscCall(PetscArrayzero(level->correction, level->count + level->ports));
  Smooth(level, true);
  if (!level->coarser) return 0;
  PetscCall(FindOutflows(network, level, level->correction, level->supply));
  for (PetscInt i = 0; i < level->count; i++) level->supply[i] = level->residual[i] - level->supply[i];
  PetscCall(KwNetworkRestrict(network, level, level->supply));
  PetscCall(SolveCoarse(network, level->coarser));
  for (PetscInt i = 0; i < level->count; i++) level->correction[i] += level->coarser->potential[level->aggregate[i]];
  PetscCall(KwNetworkExchange(network, level, level->correction));
  Smooth(level, false);
  return 0;
}

/* The products of x with the residual and with the image of the direction. */
static PetscErrorCode Products(KwNetwork network, const KwNetworkLevel *level, const PetscReal x[],
                               PetscReal products[2])
{
  PetscReal with_residual = 0, with_image = 0;

#pragma omp simd reduction(+ : with_residual, with_image)
  for (PetscInt i = 0; i < level->count; i++) {
    with_residual += x[i] * level->residual[i];
    with_image += x[i] * level->image[i];
  }
  products[0] = with_residual;
  products[1] = with_image;
  if (level->shared) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, products, 2, MPIU_REAL, MPI_SUM, network->comm));
  return 0;
}

/* Flexible conjugate gradients. A step takes its gain off the square of the error, and the next gains less; so a small
   gain ends them. */
static PetscErrorCode Iterate(KwNetwork network, const KwNetworkLevel *level, const KwOutflowOperator *op,
                              PetscInt steps, PetscReal tolerance, PetscReal reduction)
{
  PetscReal products[2], curvature = 0, energy = 0;

  PetscCall(PetscArraycpy(level->residual, level->supply, level->count));
  PetscCall(PetscArrayzero(level->potential, level->count));
  for (PetscInt step = 0; step < steps; step++) {
    PetscCall(Cycle(network, level));
    if (step) {
      PetscCall(Products(network, level, level->correction, products));
      const PetscReal keep = -products[1] / curvature;
      for (PetscInt i = 0; i < level->count; i++)
        level->direction[i] = level->correction[i] + keep * level->direction[i];
    } else {
      PetscCall(PetscArraycpy(level->direction, level->correction, level->count));
    }
    PetscCall(op ? op->apply(op->context, level->direction, level->image)
                 : FindOutflows(network, level, level->direction, level->image));
    PetscCall(Products(network, level, level->direction, products));
    if (!((curvature = products[1]) > 0)) break;
    const PetscReal length = products[0] / curvature, gain = length * products[0];
    for (PetscInt i = 0; i < level->count; i++) {
      level->potential[i] += length * level->direction[i];
      level->residual[i] -= length * level->image[i];
    }
    energy += gain;
    if (gain / 4 <= PetscMax(PetscSqr(tolerance), PetscSqr(reduction) * energy)) break;
  }
  return 0;
}

PetscErrorCode KwNetworkSolve(KwNetwork network, KwOutflowOperator op, const PetscReal supply[], PetscReal tolerance,
                              PetscReal reduction, PetscReal potentials[])
{
  const KwNetworkLevel *level = network->finest;

  PetscCall(PetscArraycpy(level->supply, supply, level->count));
  PetscCall(Iterate(network, level, &op, MOST_ITERATIONS, tolerance, reduction));
  return PetscArraycpy(potentials, level->potential, level->count);
}
