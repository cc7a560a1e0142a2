/* The life of a geometry: from text, through the checks, to its release. */
#include "base/text.h"
#include "geometry/draft.h"
#include "geometry/patch.h"

/* A point that is outside the domain by this part of its size still counts as on the boundary. */
static const PetscReal boundary_tolerance = 1e-8;

/* What the file numbers keeps its number; the rest follows in the order of patches and sides. */
static void NumberSidesAndSubdomains(KwGeometry geometry, const KwDraft *draft)
{
  for (int p = 0; p < draft->patch_count; p++) {
    const KwNurbs *nurbs = &draft->patches[p];
    geometry->subdomain_count = PetscMax(geometry->subdomain_count, nurbs->subdomain);
    for (int s = 0; s < 2 * draft->dim; s++)
      geometry->side_count = PetscMax(geometry->side_count, nurbs->sides[s].number);
  }
  const bool by_place = draft->patch_count == 1 && !geometry->side_count; /* so that a ring's seam shifts no number */

  for (int p = 0; p < draft->patch_count; p++) {
    KwPatch *patch = &geometry->patches[p];
    patch->subdomain = draft->patches[p].subdomain ? draft->patches[p].subdomain : ++geometry->subdomain_count;
    for (int s = 0; s < 2 * draft->dim; s++) {
      KwSide *side = &patch->sides[s];
      *side = draft->patches[p].sides[s];
      if (side->kind == KW_SIDE_INTERFACE || side->number) continue;
      side->number = geometry->side_count = by_place ? s + 1 : geometry->side_count + 1;
    }
  }
}

static void SetExtent(KwGeometry geometry)
{
  KwBounds bounds = *geometry->patches[0].bounds;

  for (PetscInt p = 1; p < geometry->patch_count; p++) KwBoundsInclude(&bounds, geometry->patches[p].bounds);
  memcpy(geometry->lower, bounds.lower, sizeof bounds.lower);
  memcpy(geometry->upper, bounds.upper, sizeof bounds.upper);
  geometry->tolerance = boundary_tolerance * KwDistance(bounds.lower, bounds.upper);
  for (int d = 0; d < KW_MAX_DIM; d++) /* far from the origin, rounding is coarser */
    geometry->tolerance = fmax(geometry->tolerance, 1e-14 * fabs(bounds.lower[d]));
}

static PetscErrorCode Build(KwGeometry geometry, KwDraft *draft, const char text[])
{
  const bool is_xml = text[strspn(text, " \t\r\n")] == '<';

  KwRequire(strlen(text) <= 3 * (size_t)KW_MAX_FILE_BYTES, "the text is too long");
  PetscCall(is_xml ? KwDraftReadGismo(draft, text) : KwDraftReadGeoPDEs(draft, text));
  PetscCall(KwDraftNormalise(draft));

  PetscCall(PetscCalloc1(draft->patch_count, &geometry->patches));
  geometry->dim = draft->dim;
  geometry->patch_count = draft->patch_count;
  PetscCall(KwGeometrySetSpans(geometry, draft));
  PetscCall(KwGeometryCheckJacobians(geometry, draft));
  KwDraftFindCollapsedSides(draft, geometry);
  if (!draft->declares_interfaces) {
    PetscCall(KwDraftFindInterfaces(draft, geometry));
    PetscCall(KwGeometrySetSpans(geometry, draft));
  }
  SetExtent(geometry);
  PetscCall(KwGeometryCheckInterfaces(geometry, draft));
  NumberSidesAndSubdomains(geometry, draft);
  return PetscStrallocpy(text, &geometry->text);
}

PetscErrorCode KwGeometryCreateFromText(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry)
{
  KwDraft draft = {0};

  PetscCall(PetscNew(geometry));
  (*geometry)->comm = comm;
  (*geometry)->references = 1;
  const PetscErrorCode status = KwAgree(comm, KwBlame(Build(*geometry, &draft, text), "%s", name));
  PetscCall(KwDraftClear(&draft));
  if (status) PetscCall(KwGeometryDestroy(geometry));
  return status;
}

static PetscErrorCode ReadText(const char path[], char **text, int *size)
{
  char message[KW_MESSAGE_SIZE];

  *text = KwTextRead(path, message);
  KwRequire(*text, "%s", message);
  *size = (int)strlen(*text) + 1;
  return 0;
}

static PetscErrorCode AllocateText(int size, char **text)
{
  *text = malloc((size_t)size);
  PetscCheck(*text, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the geometry file");
  return 0;
}

/* Only the first rank reads, so that all see the same text. The caller frees it, even on failure. */
static PetscErrorCode ShareText(MPI_Comm comm, const char path[], char **text)
{
  PetscMPIInt rank;
  int size = 0;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(KwAgree(comm, rank ? 0 : ReadText(path, text, &size)));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  PetscCall(KwAgree(comm, rank ? AllocateText(size, text) : 0));
  PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  return 0;
}

PetscErrorCode KwGeometryCreateFromFile(MPI_Comm comm, const char path[], KwGeometry *geometry)
{
  char *text = NULL;

  *geometry = NULL;
  PetscErrorCode status = ShareText(comm, path, &text);
  if (!status) status = KwGeometryCreateFromText(comm, path, text, geometry);
  free(text);
  return status;
}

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

KwGeometry KwGeometryRetain(KwGeometry geometry)
{
  geometry->references++;
  return geometry;
}

PetscErrorCode KwGeometryDestroy(KwGeometry *geometry)
{
  KwGeometry released = *geometry;

  *geometry = NULL;
  if (!released || --released->references > 0) return 0;
  for (PetscInt p = 0; p < released->patch_count; p++) {
    KwPatch *patch = &released->patches[p];
    for (int d = 0; d < KW_MAX_DIM; d++) {
      PetscCall(PetscFree(patch->breaks[d]));
      PetscCall(PetscFree(patch->continuity[d]));
    }
    PetscCall(PetscFree(patch->nets));
    PetscCall(PetscFree(patch->bounds));
  }
  PetscCall(PetscFree(released->patches));
  PetscCall(PetscFree(released->text));
  PetscCall(PetscFree(released));
  return 0;
}

PetscErrorCode KwGeometryGetDimension(KwGeometry geometry, PetscInt *dim)
{
  *dim = geometry->dim;
  return 0;
}
