#include "solvers/solve/conductors.h"

/* --- Their nodes --- */

/* Those on the sides of conductor k, from 1, that have the given step; or for NaN, on all its sides. */
static PetscErrorCode FindNodes(KwSpace space, KwProblem problem, PetscInt k, PetscReal step, bool found[])
{
  bool *sides;

  PetscCall(KwCalloc(problem->geometry->side_count + 1, &sides));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++)
    sides[side] = problem->memberships[side].conductor == k && (isnan(step) || problem->memberships[side].step == step);
  PetscCall(PetscArrayzero(found, space->layout->node_count));
  PetscCall(space->ops->find_side_nodes(space, sides, problem->on_axis, found));
  return PetscFree(sides);
}

static PetscErrorCode Claim(KwConductors *conductors, KwProblem problem, PetscInt k, const bool found[], bool fixed[])
{
  const PetscInt side = problem->conductors[k - 1].side;

  for (PetscInt node = 0; node < conductors->space->layout->node_count; node++) {
    const PetscInt other = conductors->of_node[node];
    if (!found[node]) continue;
    KwRequire(!other,
              "the conductors with sides %" PetscInt_FMT " and %" PetscInt_FMT
              " touch, so they have one value; put them in one group, parted by a comma",
              problem->conductors[other - 1].side, side);
    KwRequire(!fixed[node],
              "the conductor with side %" PetscInt_FMT " touches a Dirichlet side, which fixes its value; "
              "sides have a Dirichlet condition unless they are given another",
              side);
    conductors->of_node[node] = k;
    fixed[node] = true;
  }
  return 0;
}

PetscErrorCode KwConductorsCreate(KwSpace space, KwProblem problem, bool fixed[], KwConductors *conductors)
{
  const PetscInt nodes = space->layout->node_count, count = problem->conductor_count;
  PetscErrorCode status = 0;
  bool *found;

  *conductors = (KwConductors){0};
  if (!count) return 0;
  *conductors = (KwConductors){.space = space, .count = count, .mode_count = count - KwProblemIsFloating(problem)};
  PetscCall(KwCalloc(nodes, &conductors->of_node));
  PetscCall(KwMalloc(nodes, &conductors->dirichlet));
  PetscCall(PetscArraycpy(conductors->dirichlet, fixed, nodes));
  PetscCall(KwCalloc(nodes, &conductors->no_load.by_node));
  PetscCall(KwCalloc((size_t)conductors->mode_count * nodes, &conductors->modes));
  PetscCall(KwMalloc(nodes, &found));
  for (PetscInt k = 1; k <= count && !status; k++) {
    PetscCall(FindNodes(space, problem, k, NAN, found));
    status = KwAgree(space->comm, Claim(conductors, problem, k, found, fixed));
  }
  for (PetscInt node = 0; node < nodes; node++) {
    const PetscInt mode = conductors->of_node[node] - 1 - (count - conductors->mode_count);
    if (mode >= 0) KwConductorsMode(conductors, mode)[node] = 1;
  }
  PetscCall(PetscFree(found));
  return status;
}

PetscErrorCode KwConductorsDestroy(KwConductors *conductors)
{
  PetscCall(PetscFree(conductors->of_node));
  PetscCall(PetscFree(conductors->dirichlet));
  PetscCall(PetscFree(conductors->modes));
  PetscCall(KwLoadDestroy(&conductors->no_load));
  PetscCall(MatDestroy(&conductors->capacitance));
  *conductors = (KwConductors){0};
  return 0;
}

static PetscErrorCode AddSteps(const KwConductors *conductors, KwProblem problem, PetscReal sign, PetscReal nodes[])
{
  const PetscInt count = conductors->space->layout->node_count;
  bool *found, *done;

  PetscCall(PetscCalloc2(count, &found, conductors->count + 1, &done));
  for (PetscInt side = 1; side <= problem->geometry->side_count; side++) {
    const KwMembership member = problem->memberships[side];
    if (member.step == 0 || done[member.conductor]) continue;
    done[member.conductor] = true;
    PetscCall(FindNodes(conductors->space, problem, member.conductor, member.step, found));
    for (PetscInt node = 0; node < count; node++) nodes[node] += found[node] ? sign * member.step : 0;
  }
  return PetscFree2(found, done);
}

PetscErrorCode KwConductorsLevel(const KwConductors *conductors, KwProblem problem, PetscReal nodes[])
{
  PetscReal *values;

  if (!conductors->count) return 0;
  const KwLayout *layout = conductors->space->layout;
  PetscCall(AddSteps(conductors, problem, -1, nodes));
  PetscCall(KwMalloc(conductors->count + 1, &values));
  for (PetscInt k = 0; k <= conductors->count; k++) values[k] = -INFINITY;
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (KwHasFlags(layout->node_flags[node], KW_MINE))
      values[conductors->of_node[node]] = fmax(values[conductors->of_node[node]], nodes[node]);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)conductors->count + 1, MPIU_REAL, MPI_MAX, layout->comm));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (conductors->of_node[node]) nodes[node] = values[conductors->of_node[node]];
  PetscCall(PetscFree(values));
  return AddSteps(conductors, problem, 1, nodes);
}

/* --- Their values --- */

/* The residual of a spline, tested with each mode: the flux that each conductor lacks. */
static PetscErrorCode FindLack(const KwConductors *conductors, KwQuadrature quadrature, const KwLoad *load,
                               const PetscReal nodes[], PetscReal lack[])
{
  const KwLayout *layout = quadrature.layout;
  PetscReal *residual;

  PetscCall(KwMalloc((size_t)layout->node_count + layout->piece_count, &residual));
  PetscReal *pieces = residual + layout->node_count;
  KwLayoutExtract(layout, nodes, pieces);
  const PetscErrorCode status = KwLoadResidual(quadrature, load, pieces, residual);
  for (PetscInt k = 0; k < conductors->mode_count; k++) {
    const PetscReal *mode = KwConductorsMode(conductors, k);
    lack[k] = 0;
    for (PetscInt node = 0; node < layout->node_count; node++)
      if (KwHasFlags(layout->node_flags[node], KW_MINE)) lack[k] += mode[node] * residual[node];
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, lack, (PetscMPIInt)conductors->mode_count, MPIU_REAL, MPI_SUM, layout->comm));
  PetscCall(PetscFree(residual));
  return status;
}

/* With no load, what a mode lacks is the opposite of its column. */
PetscErrorCode KwConductorsFactor(KwConductors *conductors, KwQuadrature quadrature)
{
  const PetscInt n = conductors->mode_count;
  PetscErrorCode status = 0;
  PetscReal *entries;

  if (!n) return 0;
  PetscCall(MatDestroy(&conductors->capacitance));
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, n, n, NULL, &conductors->capacitance));
  PetscCall(MatDenseGetArrayWrite(conductors->capacitance, &entries));
  for (PetscInt k = 0; k < n && !status; k++)
    status = FindLack(conductors, quadrature, &conductors->no_load, KwConductorsMode(conductors, k),
                      entries + (size_t)k * n);
  PetscCall(MatDenseRestoreArrayWrite(conductors->capacitance, &entries));
  PetscCall(status);
  PetscCall(MatScale(conductors->capacitance, -1));
  return MatLUFactor(conductors->capacitance, NULL, NULL, NULL);
}

PetscErrorCode KwConductorsAdjust(const KwConductors *conductors, KwQuadrature quadrature, const KwLoad *load,
                                  PetscReal nodes[], PetscReal *size)
{
  const PetscReal *multiples;
  PetscReal *entries;
  Vec lack, change;

  *size = 0;
  if (!conductors->mode_count) return 0;
  PetscCall(MatCreateVecs(conductors->capacitance, &change, &lack));
  PetscCall(VecGetArrayWrite(lack, &entries));
  const PetscErrorCode status = FindLack(conductors, quadrature, load, nodes, entries);
  PetscCall(VecRestoreArrayWrite(lack, &entries));
  PetscCall(MatSolve(conductors->capacitance, lack, change));
  PetscCall(VecDot(lack, change, size));
  *size = sqrt(fabs(*size));
  PetscCall(VecGetArrayRead(change, &multiples));
  for (PetscInt k = 0; k < conductors->mode_count && !status; k++) {
    const PetscReal *mode = KwConductorsMode(conductors, k);
    for (PetscInt node = 0; node < quadrature.layout->node_count; node++) nodes[node] += multiples[k] * mode[node];
  }
  PetscCall(VecRestoreArrayRead(change, &multiples));
  PetscCall(VecDestroy(&lack));
  PetscCall(VecDestroy(&change));
  return status;
}
