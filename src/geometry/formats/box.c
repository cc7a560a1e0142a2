/* A box, written in GeoPDEs' format so that it is checked and saved like any file. */
#include "geometry/geometry.h"

PetscErrorCode KwGeometryCreateBox(MPI_Comm comm, PetscInt dim, const PetscReal bounds[], KwGeometry *geometry)
{
  static const PetscReal unit[] = {0, 1, 0, 1, 0, 1};
  char text[2048];

  *geometry = NULL;
  KwRequire(dim >= 1 && dim <= KW_MAX_DIM, "a box has 1, 2 or 3 dimensions, not %" PetscInt_FMT, dim);
  if (!bounds) bounds = unit;
  const int n = (int)dim;
  int length = snprintf(text, sizeof text, "# nurbs mesh v.2.1\n%d %d 1 0 0\nPATCH 1\n%.*s\n%.*s\n%.*s", n, n,
                        2 * n - 1, "1 1 1", 2 * n - 1, "2 2 2", 8 * n, "0 0 1 1\n0 0 1 1\n0 0 1 1\n");
  for (int d = 0; d < n; d++) {
    const PetscReal *ends = bounds + 2 * d;
    KwRequire(isfinite(ends[0]) && isfinite(ends[1]) && ends[0] < ends[1],
              "the box needs finite bounds with %c0 < %c1, not %g and %g", "xyz"[d], "xyz"[d], ends[0], ends[1]);
    for (int corner = 0; corner < 1 << n; corner++)
      length += snprintf(text + length, sizeof text - length, "%.17g%c", ends[corner >> d & 1],
                         corner + 1 < 1 << n ? ' ' : '\n');
  }
  (void)snprintf(text + length, sizeof text - length, "%.*s\n", (2 << n) - 1, "1 1 1 1 1 1 1 1");
  return KwGeometryCreateFromText(comm, "the box", text, geometry);
}
