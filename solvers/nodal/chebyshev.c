#include "solvers/nodal/chebyshev.h"

#include <gsl/gsl_eigen.h>

enum { STEPS = 3, LANCZOS_STEPS = 6 };

static PetscErrorCode Dot(const KwLattice *lattice, const PetscReal x[], const PetscReal y[], PetscReal *product)
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt i = 1; i <= lattice->owned; i++) sum += x[i] * y[i];
  PetscCallMPI(MPI_Allreduce(&sum, product, 1, MPIU_REAL, MPI_SUM, lattice->layout->comm));
  return 0;
}

static PetscReal LargestEigenvalue(PetscReal symmetric[LANCZOS_STEPS][LANCZOS_STEPS])
{
  PetscReal eigenvalues[LANCZOS_STEPS];
  gsl_matrix_view matrix = gsl_matrix_view_array(symmetric[0], LANCZOS_STEPS, LANCZOS_STEPS);
  gsl_vector_view values = gsl_vector_view_array(eigenvalues, LANCZOS_STEPS);
  gsl_eigen_symm_workspace *workspace = gsl_eigen_symm_alloc(LANCZOS_STEPS);

  (void)gsl_eigen_symm(&matrix.matrix, &values.vector, workspace);
  gsl_eigen_symm_free(workspace);
  return gsl_vector_max(&values.vector);
}

/* Of Jacobi's method, by Lanczos' from any rough vector. */
static PetscErrorCode EstimateLargest(const KwChebyshev *smoother, PetscReal *largest)
{
  const KwKernel *kernel = smoother->kernel;
  const KwLattice *lattice = kernel->lattice;
  const PetscReal *scale = smoother->scale;
  PetscReal tridiagonal[LANCZOS_STEPS][LANCZOS_STEPS] = {{0}}, *x = kernel->x, *y = kernel->y, square, last_length = 1;
  PetscReal *r; /* a residual, and the one before */

  PetscCall(KwCalloc(2 * (size_t)lattice->size, &r));
  PetscReal *before = r + lattice->size;
  for (PetscInt i = 1; i <= lattice->owned; i++) {
    const uint32_t mixed = (uint32_t)i * 2654435761U;
    r[i] = scale[i] > 0 ? ((PetscReal)((mixed ^ mixed >> 15) * mixed) - 0x1p31) / sqrt(scale[i]) : 0;
  }
  for (int step = 0; step < LANCZOS_STEPS; step++) {
    for (PetscInt i = 1; i <= lattice->owned; i++) x[i] = scale[i] * r[i];
    PetscCall(Dot(lattice, x, r, &square));
    if (!(square > 1e-20)) break; /* there are no more directions */
    const PetscReal length = sqrt(square);
    if (step) tridiagonal[step][step - 1] = length;
    PetscCall(KwKernelApply(kernel, x, y));
    PetscCall(Dot(lattice, x, y, &tridiagonal[step][step]));
    const PetscReal diagonal = tridiagonal[step][step] /= square, inverse = 1 / length, back = length / last_length;
    for (PetscInt i = 1; i <= lattice->owned; i++) {
      const PetscReal next = (y[i] - diagonal * r[i]) * inverse - back * before[i];
      before[i] = r[i];
      r[i] = next;
    }
    last_length = length;
  }
  *largest = fmax(LargestEigenvalue(tridiagonal), 1);
  return PetscFree(r);
}

void KwChebyshevDamp(const KwChebyshev *smoother, PetscReal factor)
{
  for (PetscInt i = 1; i <= smoother->kernel->lattice->owned; i++) smoother->scale[i] *= factor;
}

PetscErrorCode KwChebyshevCreate(KwKernel *kernel, PetscReal *largest, KwChebyshev *smoother)
{
  const KwLattice *lattice = kernel->lattice;

  smoother->kernel = kernel;
  PetscCall(KwMalloc(lattice->size, &smoother->scale));
  PetscReal *scale = smoother->scale;
  PetscCall(KwKernelGetDiagonal(kernel, scale));
  for (PetscInt i = 1; i <= lattice->owned; i++) scale[i] = 1 / scale[i];
  for (PetscInt i = 0; i < lattice->fixed.count; i++) scale[lattice->fixed.items[i]] = 0;
  if (*largest == 0) PetscCall(EstimateLargest(smoother, largest));
  KwChebyshevDamp(smoother, 1 / *largest);
  return 0;
}

PetscErrorCode KwChebyshevDestroy(KwChebyshev *smoother)
{
  return PetscFree(smoother->scale);
}

/* `product` is that of x, or NULL if x is yet to be set. */
KW_VECTORISED static void Step(const KwChebyshev *smoother, int number, const PetscReal load[],
                               const PetscReal product[], PetscReal x[])
{
  const PetscReal keep = number > 1 ? (2.0 * number - 3) / (2 * number + 1) : 0,
                  add = (8.0 * number - 4) / (2 * number + 1);
  const PetscReal *scale = smoother->scale;
  const PetscInt owned = smoother->kernel->lattice->owned;
  PetscReal *change = smoother->kernel->x;

  if (!product) {
#pragma omp simd
    for (PetscInt i = 1; i <= owned; i++) x[i] = change[i] = add * scale[i] * load[i];
    return;
  }
#pragma omp simd
  for (PetscInt i = 1; i <= owned; i++) x[i] += change[i] = keep * change[i] + add * scale[i] * (load[i] - product[i]);
}

PetscErrorCode KwChebyshevSmooth(const KwChebyshev *smoother, const PetscReal load[], bool from_zero, PetscReal x[])
{
  const KwKernel *kernel = smoother->kernel;

  for (int number = 1; number <= STEPS; number++) {
    const bool empty = from_zero && number == 1;
    if (!empty) PetscCall(KwKernelApply(kernel, x, kernel->y));
    Step(smoother, number, load, empty ? NULL : kernel->y, x);
  }
  return 0;
}
