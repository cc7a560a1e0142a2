/* Most of a run of high degree is spent here. Modes are even or odd, which halves the work of a transform, and a line
   of coefficients stays in registers while it is transformed. */
#include "solvers/nodal/boxes.h"

#define UNROLL _Pragma("GCC unroll 9")

KW_INLINE void ToModes(PetscInt n, const PetscReal *restrict q, PetscReal line[])
{
  PetscReal parts[2][KW_MAX_ORDER / 2 + 1]; /* even and odd */

  parts[0][n / 2] = line[n / 2];
  UNROLL for (PetscInt j = 0; j < n / 2; j++)
  {
    parts[0][j] = line[j] + line[n - 1 - j];
    parts[1][j] = line[j] - line[n - 1 - j];
  }
  UNROLL for (PetscInt k = 0; k < n; k++)
  {
    line[k] = q[k * n] * parts[k % 2][0];
    UNROLL for (PetscInt j = 1; j < (n + 1 - k % 2) / 2; j++) line[k] += q[k * n + j] * parts[k % 2][j];
  }
}

/* The transpose. */
KW_INLINE void FromModes(PetscInt n, const PetscReal *restrict q, const PetscReal modes[], ptrdiff_t step,
                         PetscReal *line)
{
  UNROLL for (PetscInt j = 0; j < (n + 1) / 2; j++)
  {
    PetscReal even = q[j] * modes[0], odd = q[n + j] * modes[1];
    UNROLL for (PetscInt k = 2; k < n; k += 2) even += q[k * n + j] * modes[k];
    UNROLL for (PetscInt k = 3; k < n; k += 2) odd += q[k * n + j] * modes[k];
    if (2 * j + 1 == n) odd = 0;
    line[j * step] = even + odd;
    line[(n - 1 - j) * step] = even - odd;
  }
}

typedef enum { SHIFT_AND_FORTH, FORTH, FORTH_AND_BACK, BACK } Way;

/* One direction of a block. */
typedef struct {
  const KwModes *modes;
  PetscInt outer, inner;
  KwLanes *values;
  const KwLanes *offset;
  const KwLanes *diffusion; /* of this direction */
  const KwLanes *across;    /* for each line, the eigenvalue of the other directions */
} Sweep;

/* One lane of the i-th line. */
KW_INLINE void Transform(const Sweep *sweep, Way way, PetscInt n, PetscInt i, int lane, PetscReal *values)
{
  const PetscReal *restrict q = sweep->modes->matrix, offset = (*sweep->offset)[lane];
  const ptrdiff_t step = (ptrdiff_t)sweep->inner * KW_LANES;
  PetscReal line[KW_MAX_ORDER];

  UNROLL for (PetscInt j = 0; j < n; j++) line[j] = values[j * step];
  if (way == SHIFT_AND_FORTH) UNROLL for (PetscInt j = 0; j < n; j++) line[j] -= offset;
  if (way != BACK) ToModes(n, q, line);
  if (way == FORTH_AND_BACK) {
    line[0] += (i == 0) * offset; /* the constant mode */
    UNROLL for (PetscInt k = 0; k < n; k++) line[k] *=
        sweep->across[i][lane] + sweep->modes->eigenvalues[k] * (*sweep->diffusion)[lane];
  }
  if (way >= FORTH_AND_BACK) FromModes(n, q, line, step, values);
  else UNROLL for (PetscInt j = 0; j < n; j++) values[j * step] = line[j];
}

/* The loop over the lanes is left to the compiler, which gives it the widest registers that there are. */
KW_INLINE void SweepLines(const Sweep *sweep, Way way, PetscInt n)
{
  const Sweep own = *sweep; /* which the stores cannot change */

  for (PetscInt o = 0; o < own.outer; o++) {
    for (PetscInt i = 0; i < own.inner; i++) {
      PetscReal *values = (PetscReal *)(own.values + (ptrdiff_t)o * n * own.inner + i);
#pragma omp simd simdlen(KW_LANES)
      for (int lane = 0; lane < KW_LANES; lane++) Transform(&own, way, n, i, lane, values + lane);
    }
  }
}

KW_INLINE void SweepBySize(const Sweep *sweep, Way way)
{
  switch (sweep->modes->size) {
  case 2: SweepLines(sweep, way, 2); break;
  case 3: SweepLines(sweep, way, 3); break;
  case 4: SweepLines(sweep, way, 4); break;
  case 5: SweepLines(sweep, way, 5); break;
  case 6: SweepLines(sweep, way, 6); break;
  case 7: SweepLines(sweep, way, 7); break;
  case 8: SweepLines(sweep, way, 8); break;
  default: SweepLines(sweep, way, KW_MAX_ORDER);
  }
}

KW_VECTORISED static void Run(const Sweep *sweep, Way way)
{
  if (way == SHIFT_AND_FORTH) SweepBySize(sweep, SHIFT_AND_FORTH);
  else if (way == FORTH) SweepBySize(sweep, FORTH);
  else if (way == FORTH_AND_BACK) SweepBySize(sweep, FORTH_AND_BACK);
  else SweepBySize(sweep, BACK);
}

/* The transforms see differences, so that constants are annihilated exactly. */
KW_VECTORISED static void Apply(PetscInt dim, const KwModes modes[], const KwBoxTerms *terms, KwLanes *values)
{
  const PetscInt middle = dim == 3 ? modes[1].size : 1, last = modes[dim - 1].size;
  const KwLanes *diffusion = terms->diffusion, offset = values[0];
  KwLanes across[KW_MAX_ORDER * KW_MAX_ORDER];
  const Sweep first = {modes, middle * last, 1, values, .offset = &offset};
  const Sweep second = {modes + 1, last, modes[0].size, values, .offset = &offset};

  for (PetscInt j = 0; j < middle; j++)
    for (PetscInt i = 0; i < modes[0].size; i++)
      across[j * modes[0].size + i] =
          terms->reaction + modes[0].eigenvalues[i] * diffusion[0] + modes[1].eigenvalues[j] * diffusion[1];
  Run(&first, SHIFT_AND_FORTH);
  if (dim == 3) Run(&second, FORTH);
  Run(&(Sweep){modes + dim - 1, 1, modes[0].size * middle, values, &offset, diffusion + dim - 1, across},
      FORTH_AND_BACK);
  if (dim == 3) Run(&second, BACK);
  Run(&first, BACK);
}

void KwBoxesApply(PetscInt dim, const KwModes modes[], const KwBoxTerms *terms, KwLanes *coefficients)
{
  Apply(dim, modes, terms, coefficients);
}

void KwBoxesGetDiagonal(PetscInt dim, const KwModes modes[], const KwBoxTerms *terms, KwLanes *diagonal)
{
  for (PetscInt k = 0; k < (dim == 3 ? modes[2].size : 1); k++) {
    const PetscReal mass = dim == 3 ? modes[2].mass[k] : 1, stiffness = dim == 3 ? modes[2].stiffness[k] : 0;
    const KwLanes outer = mass * terms->reaction + stiffness * terms->diffusion[2];
    for (PetscInt j = 0; j < modes[1].size; j++) {
      const KwLanes across = modes[1].mass[j] * outer + mass * modes[1].stiffness[j] * terms->diffusion[1];
      const KwLanes along = mass * modes[1].mass[j] * terms->diffusion[0];
      for (PetscInt i = 0; i < modes[0].size; i++)
        *diagonal++ = modes[0].mass[i] * across + modes[0].stiffness[i] * along;
    }
  }
}
