/* Any file is either refused as bad input, or gives a geometry that keeps the promises of geometry.h.
   Seed it with examples/geometry and tests/data/geometry. */
#include "geometry/geometry.h"

#include <petscviewer.h>
#include <sanitizer/lsan_interface.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static PetscViewer nowhere;

static void Require(bool condition)
{
  if (!condition) abort();
}

static void CheckSide(KwGeometry geometry, int p, int s)
{
  const KwPatch *patch = &geometry->patches[p];
  const KwSide *side = &patch->sides[s];

  if (side->kind != KW_SIDE_INTERFACE) {
    Require(side->number >= 1 && side->number <= geometry->side_count);
    return;
  }
  const KwPatch *other = &geometry->patches[side->patch];
  const KwSide *back = &other->sides[side->side];
  Require(back->kind == KW_SIDE_INTERFACE && back->patch == p && back->side == s && !side->number);
  for (int d = 0; d < geometry->dim; d++) Require(d == s / 2 || patch->spans[d] == other->spans[side->direction[d]]);
}

static void CheckPatch(KwGeometry geometry, int p)
{
  const KwPatch *patch = &geometry->patches[p];
  PetscReal u[KW_MAX_DIM] = {0.3, 0.5, 1}, x[KW_MAX_DIM];
  PetscInt found;

  Require(patch->subdomain >= 1 && patch->subdomain <= geometry->subdomain_count);
  for (int s = 0; s < 2 * geometry->dim; s++) CheckSide(geometry, p, s);
  for (int d = 0; d < KW_MAX_DIM; d++)
    for (PetscInt i = 0; i < patch->spans[d]; i++)
      Require(patch->breaks[d][i] < patch->breaks[d][i + 1] && (patch->continuity[d][i] >= 0) == (i > 0));
  KwPatchEvaluate(patch, geometry->dim, u, x, NULL);
  Require(isfinite(x[0] + x[1] + x[2]) && !KwGeometryLocate(geometry, x, &found, u));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  KwGeometry geometry = NULL;
  char *text;

  if (!nowhere) {
    __lsan_disable(); /* MPI's leaks are not ours */
    Require(!PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) && !PetscInitializeNoArguments());
    Require(!PetscViewerASCIIOpen(PETSC_COMM_SELF, "/dev/null", &nowhere));
    Require(!PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    __lsan_enable();
  }
  char *bytes = calloc(size + 1, 1);
  Require(bytes);
  PetscErrorCode status = KwGeometryDecode(memcpy(bytes, data, size), size, &text);
  free(bytes);
  if (!status) status = KwGeometryCreateFromText(PETSC_COMM_SELF, "input", text, &geometry);
  free(text);
  Require(status ? status == PETSC_ERR_USER_INPUT && !geometry : !KwGeometryView(geometry, nowhere));
  for (int p = 0; !status && p < geometry->patch_count; p++) CheckPatch(geometry, p);
  Require(!KwGeometryDestroy(&geometry));
  return 0;
}
