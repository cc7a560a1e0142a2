/* Sources and boundary data that are given beside an exact solution must agree with it. */
#include "solvers/guards/guards.h"

/* The largest magnitudes of a datum as given and as derived, of their difference and of their sum. */
enum { GIVEN, DERIVED, DIFFERENCE, SUM, SIZES };

typedef struct {
  PetscInt regions;
  PetscReal (*sizes)[SIZES]; /* by term and region */
  PetscReal scale[3];        /* the largest of |u|, of a |grad u|, and of that over the size of the domain */
} Comparison;

/* Also the size of the terms of a derived source. In a tiny cell at a singularity they are huge, and cancel only up to
   rounding. */
static PetscErrorCode NoteScale(KwForm *form, Comparison *comparison, KwLanes *terms)
{
  KwGeometry geometry = form->problem->geometry;
  const KwLanes *diffusion;
  KwField u;

  PetscCall(KwFormDiffusion(form, &diffusion));
  PetscCall(KwFormExact(form, true, &u));
  for (PetscInt q = 0; q < form->batch->points; q++) {
    terms[q] = (KwLanes){0};
    for (PetscInt lane = 0; lane < KW_LANES; lane++) {
      comparison->scale[0] = fmax(comparison->scale[0], fabs(u.value[q][lane]));
      for (PetscInt d = 0; d < geometry->dim; d++) {
        const PetscReal flux = fabs(diffusion[q][lane] * u.gradient[d][q][lane]);
        comparison->scale[1] = fmax(comparison->scale[1], flux);
        comparison->scale[2] = fmax(comparison->scale[2], flux / (geometry->upper[d] - geometry->lower[d]));
        terms[q][lane] += flux * sqrt(form->batch->metric[d][d][q][lane]);
      }
    }
  }
  return 0;
}

static PetscErrorCode Compare(KwForm *form, void *context)
{
  Comparison *comparison = context;
  const KwTerm term = KwFormDatum(form);
  const KwDatum *datum = KwProblemFind(form->problem, term, KwDataRegion(form->batch, term));
  const PetscReal *given = (PetscReal *)form->spare[0], *derived = (PetscReal *)form->spare[1],
                  *terms = (PetscReal *)form->spare[2];

  form->pointwise = true;
  if (term == KW_SOURCE) PetscCall(NoteScale(form, comparison, form->spare[2]));
  if (!datum) return 0;
  PetscCall(KwFormLoad(form, form->spare[0]));
  PetscCall(KwFormLoadOfExact(form, form->spare[1]));
  PetscReal *sizes = comparison->sizes[term * comparison->regions + (datum - form->problem->data[term])];
  for (PetscInt i = 0; i < form->batch->points * KW_LANES; i++) {
    if (term == KW_SOURCE && fabs(given[i] - derived[i]) <= 1e-9 * terms[i]) continue;
    const PetscReal values[SIZES] = {given[i], derived[i], given[i] - derived[i], given[i] + derived[i]};
    for (int k = 0; k < SIZES; k++) sizes[k] = fmax(sizes[k], fabs(values[k]));
  }
  return 0;
}

static PetscErrorCode Warn(KwProblem problem, const Comparison *comparison, KwTerm term, PetscInt region,
                           KwWarnings *warnings)
{
  const PetscReal *sizes = comparison->sizes[term * comparison->regions + region];
  const PetscReal size = fmax(sizes[GIVEN], sizes[DERIVED]);

  if (sizes[DIFFERENCE] <= 1e-4 * fmax(size, comparison->scale[term == KW_DIRICHLET ? 0 : term == KW_SOURCE ? 2 : 1]))
    return 0;
  return KwWarn(warnings, "%s disagrees with the exact solution by up to %.3g%s",
                KwProblemLabel(&problem->data[term][region], term), sizes[DIFFERENCE],
                sizes[SUM] > 1e-4 * size ? ""
                : term == KW_SOURCE      ? "; it has the wrong sign for -div(a grad u) + c u = f"
                                         : "; it has the wrong sign");
}

/* A callback need not offer the derivatives of u, so only a formula is held against the data. */
PetscErrorCode KwWarnOfInconsistentData(KwQuadrature quadrature, KwWarnings *warnings)
{
  KwProblem problem = quadrature.problem;
  MPI_Comm comm = quadrature.layout->comm;
  const KwDatum *exact = KwProblemFind(problem, KW_EXACT, KW_EVERYWHERE);
  Comparison comparison = {.regions = 1 + PetscMax(problem->geometry->side_count, problem->geometry->subdomain_count)};
  const PetscInt count = KW_TERMS * comparison.regions;

  if (!exact || !exact->formula) return 0;
  PetscCall(PetscCalloc1(count, &comparison.sizes));
  const PetscErrorCode status = KwWalkTogether(quadrature, KwOwnRoute(KW_EVERY_PLACE), Compare, &comparison);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, comparison.sizes, (PetscMPIInt)count * SIZES, MPIU_REAL, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, comparison.scale, 3, MPIU_REAL, MPI_MAX, comm));
  for (PetscInt i = 0; i < count && !status; i++)
    PetscCall(Warn(problem, &comparison, (KwTerm)(i / comparison.regions), i % comparison.regions, warnings));
  PetscCall(PetscFree(comparison.sizes));
  return status;
}
