/* The unit of cost: nanoseconds a row of one MatMult with an AIJ matrix that has the pattern of uniform splines.
   Usage: product -dim D -degree P -rows N */
#include <petscmat.h>
#include <petsctime.h>

enum { REPEATS = 10 };

static PetscErrorCode CreateMatrix(PetscInt dim, PetscInt degree, PetscInt side, Mat *matrix)
{
  const PetscInt width = 2 * degree + 1, rows = PetscPowInt(side, dim), slots = PetscPowInt(width, dim);
  PetscInt *columns;
  PetscReal *values;

  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, rows, slots, NULL, matrix));
  PetscCall(PetscMalloc2(slots, &columns, slots, &values));
  for (PetscInt row = 0; row < rows; row++) {
    PetscInt count = 0;
    for (PetscInt slot = 0; slot < slots; slot++) {
      PetscInt column = 0, d = 0;
      for (PetscInt stride = 1, rest = slot; d < dim; d++, stride *= side, rest /= width) {
        const PetscInt index = row / stride % side + rest % width - degree;
        if (index < 0 || index >= side) break;
        column += index * stride;
      }
      columns[count] = column;
      values[count] = column == row ? (PetscReal)slots : -1;
      count += d == dim;
    }
    PetscCall(MatSetValues(*matrix, 1, &row, count, columns, values, INSERT_VALUES));
  }
  PetscCall(PetscFree2(columns, values));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

int main(int argc, char *argv[])
{
  PetscInt dim = 2, degree = 3, rows = 1000000;
  PetscLogDouble best = INFINITY;
  Mat matrix;
  Vec x, y;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-degree", &degree, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rows", &rows, NULL));
  PetscCall(CreateMatrix(dim, degree, (PetscInt)round(pow((double)rows, 1 / (double)dim)), &matrix));
  PetscCall(MatGetSize(matrix, &rows, NULL));
  PetscCall(MatCreateVecs(matrix, &x, &y));
  PetscCall(VecSet(x, 1));
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    PetscLogDouble start, end;
    PetscCall(PetscTime(&start));
    PetscCall(MatMult(matrix, x, y));
    PetscCall(PetscTime(&end));
    best = fmin(best, end - start);
  }
  printf("%.1f\n", 1e9 * best / (double)rows);
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(MatDestroy(&matrix));
  return PetscFinalize();
}
