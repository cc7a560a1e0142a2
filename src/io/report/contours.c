/* Contour lines by marching squares, whose corners are pixels. */
#include "io/report/canvas.h"

enum { STRIDE = 2 };

/* A square that is crossed on all four sides is a saddle, where either way to join them is right to a pixel. */
static PetscErrorCode TraceSquare(const KwVertex corners[4], double value, int rows, KwLines *lines)
{
  static const int sides[4][2] = {{0, 1}, {1, 3}, {2, 3}, {0, 2}}; /* directed as the neighbours direct them */
  KwVertex crossings[4];
  int count = 0;

  for (int s = 0; s < 4; s++) {
    const KwVertex a = corners[sides[s][0]], b = corners[sides[s][1]];
    if ((a.values[0] < value) != (b.values[0] < value))
      crossings[count++] = KwVertexBetween(a, b, (value - a.values[0]) / (b.values[0] - a.values[0]));
  }
  for (int c = 0; c + 1 < count; c += 2) PetscCall(KwLinesAdd(lines, rows, crossings[c], crossings[c + 1], 0));
  return 0;
}

PetscErrorCode KwCanvasTrace(const KwCanvas *canvas, KwLayer layer, int count, const double values[], KwLines *lines)
{
  for (int row = 0; row + STRIDE < canvas->rows; row += STRIDE) {
    for (int column = 0; column + STRIDE < KW_PIXELS; column += STRIDE) {
      double low = INFINITY, high = -INFINITY;
      KwVertex corners[4];
      for (int c = 0; c < 4; c++) {
        const int i = column + STRIDE * (c % 2), j = row + STRIDE * (c / 2);
        const double value = canvas->layers[layer][j * KW_PIXELS + i];
        corners[c] = (KwVertex){i + 0.5, j + 0.5, {value}};
        low = PetscMin(low, value), high = PetscMax(high, value);
      }
      for (int v = 0; low > -INFINITY && v < count && values[v] <= high; v++)
        if (values[v] > low) PetscCall(TraceSquare(corners, values[v], canvas->rows, lines));
    }
  }
  return 0;
}
