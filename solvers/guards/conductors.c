/* An exact solution must be constant on each floating conductor, and have the flux that is given there. */
#include "integrate/point-loads.h"
#include "solvers/guards/guards.h"

/* The largest of u, of -u, of |grad u|, and of the flux's density times a face's measure. */
enum { HIGHEST, LOWEST, SLOPE, FLUX, SIZES };

static PetscErrorCode NoteSizes(KwForm *form, void *context)
{
  const KwBatch *batch = form->batch;
  const KwConductor *conductor = KwProblemConductorOf(form->problem, KwDataRegion(batch, KW_NEUMANN));
  PetscReal *sizes = (PetscReal *)context + SIZES * (conductor - form->problem->conductors);
  KwField u;

  PetscCall(KwFormLoad(form, form->spare[0]));
  PetscCall(KwFormExact(form, true, &u));
  for (PetscInt q = 0; q < batch->points; q++)
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      sizes[HIGHEST] = fmax(sizes[HIGHEST], u.value[q][lane]);
      sizes[LOWEST] = fmax(sizes[LOWEST], -u.value[q][lane]);
      for (PetscInt d = 0; d < batch->dim; d++) sizes[SLOPE] = fmax(sizes[SLOPE], fabs(u.gradient[d][q][lane]));
      sizes[FLUX] = fmax(sizes[FLUX], fabs(form->spare[0][q][lane]) * batch->measure[q][lane] * batch->points);
    }
  return 0;
}

static PetscErrorCode Warn(KwProblem problem, const KwConductor *conductor, const PetscReal sizes[SIZES],
                           PetscReal flux, KwWarnings *warnings)
{
  const char *label = KwProblemLabel(KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE), KW_EXACT);
  const PetscReal range = sizes[HIGHEST] + sizes[LOWEST], given = conductor->point.strength;

  if (range > 1e-4 * sizes[SLOPE] * KwDomainLength(problem->geometry) + 1e-14 * (1 + fabs(sizes[HIGHEST])))
    return KwWarn(warnings,
                  "%s: u varies by %.3g on the conductor with side %" PetscInt_FMT ", so the errors mean nothing",
                  label, range, conductor->side);
  if (!conductor->has_flux || fabs(flux - given) <= 1e-2 * fmax(fabs(flux), sizes[FLUX]) + 1e-14) return 0;
  return KwWarn(warnings, "%s: its flux through the conductor with side %" PetscInt_FMT " is %.6g, but %.6g is given",
                label, conductor->side, flux, given);
}

PetscErrorCode KwWarnOfInconsistentConductors(KwQuadrature quadrature, KwWarnings *warnings)
{
  KwProblem problem = quadrature.problem;
  const KwDatum *exact = KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
  const PetscInt count = problem->conductor_count;
  PetscReal *sizes, *fluxes;

  if (!count || !exact || !exact->formula) return 0;
  PetscCall(PetscMalloc2(SIZES * count, &sizes, count, &fluxes));
  for (PetscInt i = 0; i < SIZES * count; i++) sizes[i] = -INFINITY;
  PetscCall(KwProblemCreateOnConductors(problem, KW_NEUMANN, &quadrature.problem));
  PetscErrorCode status = KwWalkTogether(quadrature, KwOwnRoute(KW_NATURAL_SIDES), NoteSizes, sizes);
  PetscCall(KwProblemDestroy(&quadrature.problem));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sizes, SIZES * (PetscMPIInt)count, MPIU_REAL, MPI_MAX, quadrature.layout->comm));
  if (!status) status = KwDeriveConductorFluxes(problem, quadrature.layout, KW_MAX_POINTS, fluxes);
  for (PetscInt k = 0; k < count && !status; k++)
    status = Warn(problem, &problem->conductors[k], sizes + (size_t)SIZES * k, fluxes[k], warnings);
  PetscCall(PetscFree2(sizes, fluxes));
  return status;
}
