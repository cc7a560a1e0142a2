#include "geometry/extent.h"

#include "geometry/patch.h"
#include "geometry/side.h"
#include <float.h>

enum { USUAL_DIGITS = 6 };

static const KwBounds nowhere = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

KwBounds KwSampleBounds(const KwPatch *patch, PetscInt dim, int side)
{
  PetscInt per_span[KW_MAX_DIM];
  KwBounds bounds = nowhere, part;
  PetscReal u[KW_MAX_DIM];

  for (int s = 0; side == KW_WHOLE_PATCH && s < 2 * dim; s++) {
    part = KwSampleBounds(patch, dim, s);
    KwBoundsInclude(&bounds, &part);
  }
  for (int d = 0; d < KW_MAX_DIM; d++)
    per_span[d] = patch->degree[d] > 1 ? PetscMin(4 * patch->degree[d], dim == 3 ? 8 : 64) : 1;
  for (int64_t n = 0; side != KW_WHOLE_PATCH && KwSideGridPoint(patch, dim, side, per_span, n, u); n++) {
    KwPatchEvaluate(patch, dim, u, part.lower, NULL);
    memcpy(part.upper, part.lower, sizeof part.upper);
    KwBoundsInclude(&bounds, &part);
  }
  return bounds;
}

typedef struct {
  char text[28];
  PetscReal value;
} Rounded;

static PetscReal Noise(KwGeometry geometry, PetscInt d)
{
  return 1e-10 * (geometry->upper[d] - geometry->lower[d]);
}

static Rounded Round(KwGeometry geometry, PetscInt d, PetscReal x, int digits)
{
  Rounded rounded;

  (void)snprintf(rounded.text, sizeof rounded.text, "%.*g", PetscMin(digits, DBL_DECIMAL_DIG),
                 fabs(x) > Noise(geometry, d) ? x : 0);
  rounded.value = strtod(rounded.text, NULL);
  return rounded;
}

static Rounded RoundClosely(KwGeometry geometry, PetscInt d, PetscReal x)
{
  int digits = USUAL_DIGITS;

  while (digits < DBL_DECIMAL_DIG && fabs(Round(geometry, d, x, digits).value - x) > geometry->tolerance / 2) digits++;
  return Round(geometry, d, x, digits);
}

KwWhere KwFormatBounds(KwGeometry geometry, const KwBounds *bounds)
{
  KwWhere where = {""};

  for (int d = 0, length = 0; d < geometry->dim; d++) {
    const Rounded lower = RoundClosely(geometry, d, bounds->lower[d]),
                  upper = RoundClosely(geometry, d, bounds->upper[d]);
    char *end = where.text + length;
    const size_t room = sizeof where.text - (size_t)length;
    if (upper.value - lower.value <= Noise(geometry, d))
      length += snprintf(end, room, "%s%c = %s", d ? ", " : "", "xyz"[d], lower.text);
    else length += snprintf(end, room, "%s%c in [%s, %s]", d ? ", " : "", "xyz"[d], lower.text, upper.text);
  }
  return where;
}

PetscErrorCode KwFormatProbe(KwGeometry geometry, const PetscReal x[KW_MAX_DIM], KwWhere *where)
{
  PetscInt patch = -1;

  for (int digits = USUAL_DIGITS; patch < 0 && digits <= DBL_DECIMAL_DIG; digits++) {
    PetscReal typed[KW_MAX_DIM] = {0}, u[KW_MAX_DIM];
    for (int d = 0, length = 0; d < geometry->dim && d < KW_MAX_DIM; d++) {
      const Rounded rounded = Round(geometry, d, x[d], digits);
      typed[d] = rounded.value;
      length += snprintf(where->text + length, sizeof where->text - (size_t)length, "%s%s%s", d ? ", " : "(",
                         rounded.text, d + 1 < geometry->dim ? "" : ")");
    }
    PetscCall(KwGeometryLocate(geometry, typed, &patch, u));
  }
  return 0;
}

static void FindMiddle(KwGeometry geometry, const KwPatch *patch, int side, PetscReal x[KW_MAX_DIM])
{
  if (side != KW_WHOLE_PATCH) KwSideMiddle(patch, geometry->dim, side, x);
  else KwPatchEvaluate(patch, geometry->dim, (PetscReal[]){0.5, 0.5, 0.5}, x, NULL);
}

/* The middles give a first box, which few patches reach out of. Only those need to be sampled. */
static void IncludeMiddle(KwGeometry geometry, const KwPatch *patch, int side, KwExtent *extent)
{
  KwBounds middle;

  FindMiddle(geometry, patch, side, middle.lower);
  memcpy(middle.upper, middle.lower, sizeof middle.upper);
  KwBoundsInclude(&extent->bounds, &middle);
  extent->count++;
}

static void IncludeSamples(KwGeometry geometry, const KwPatch *patch, int side, KwExtent *extent)
{
  bool reaches_out = false;

  for (int d = 0; d < KW_MAX_DIM; d++)
    reaches_out |=
        patch->bounds->lower[d] < extent->bounds.lower[d] || patch->bounds->upper[d] > extent->bounds.upper[d];
  if (!reaches_out) return;
  const KwBounds bounds = KwSampleBounds(patch, geometry->dim, side);
  KwBoundsInclude(&extent->bounds, &bounds);
}

static void OfferMiddle(KwGeometry geometry, const KwPatch *patch, int side, KwExtent *extent)
{
  PetscReal x[KW_MAX_DIM], centre[KW_MAX_DIM];

  FindMiddle(geometry, patch, side, x);
  for (int d = 0; d < KW_MAX_DIM; d++) centre[d] = (extent->bounds.lower[d] + extent->bounds.upper[d]) / 2;
  if (KwDistance(x, centre) >= KwDistance(extent->point, centre)) return;
  extent->patch = (PetscInt)(patch - geometry->patches);
  extent->side = side;
  memcpy(extent->point, x, sizeof x);
}

PetscErrorCode KwGeometryListExtents(KwGeometry geometry, KwRegionKind kind, KwExtent **extents)
{
  static void (*const passes[])(KwGeometry, const KwPatch *, int, KwExtent *) = {IncludeMiddle, IncludeSamples,
                                                                                 OfferMiddle};
  const PetscInt highest = kind == KW_SIDES ? geometry->side_count : geometry->subdomain_count;

  PetscCall(PetscMalloc1(highest + 1, extents));
  for (PetscInt number = 0; number <= highest; number++)
    (*extents)[number] = (KwExtent){.bounds = nowhere, .point = {NAN}};
  for (size_t pass = 0; pass < sizeof passes / sizeof *passes; pass++)
    for (const KwPatch *patch = geometry->patches; patch < geometry->patches + geometry->patch_count; patch++) {
      if (kind == KW_SUBDOMAINS) passes[pass](geometry, patch, KW_WHOLE_PATCH, &(*extents)[patch->subdomain]);
      for (int s = 0; kind == KW_SIDES && s < 2 * geometry->dim; s++)
        if (patch->sides[s].number) passes[pass](geometry, patch, s, &(*extents)[patch->sides[s].number]);
    }
  return 0;
}
