/* Periodic sides: outer sides that a rigid motion lays on each other become interfaces, and keep their numbers. */
#include "base/memory.h"
#include "geometry/draft/draft.h"
#include "geometry/patch.h"
#include "geometry/side.h"

/* Files print as few as six digits, and a rotation carries their error over the whole domain. */
static const PetscReal printing_error = 2e-5;

typedef PetscReal Point[KW_MAX_DIM];

/* x -> to + rotation (x - from) */
typedef struct {
  Point from, to, rotation[KW_MAX_DIM];
} Motion;

/* A side of one patch. */
typedef struct {
  int patch, side;
  Point middle;
  KwSide interface; /* to its partner, once that is found */
} Piece;

/* All that a user's side consists of. */
typedef struct {
  int count;
  Piece *pieces;
  Point centre; /* of their middles */
} Rim;

static PetscReal Dot(const Point a, const Point b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static PetscReal Miss(const Motion *motion, const Point x, const Point target)
{
  const Point arm = {x[0] - motion->from[0], x[1] - motion->from[1], x[2] - motion->from[2]};
  Point image;

  for (int i = 0; i < KW_MAX_DIM; i++) image[i] = motion->to[i] + Dot(motion->rotation[i], arm);
  return KwDistance(image, target);
}

static PetscReal Tolerance(KwGeometry geometry, const Piece *piece)
{
  return fmin(printing_error * KwDistance(geometry->lower, geometry->upper),
              1e-3 * KwPatchDiameter(&geometry->patches[piece->patch]));
}

/* --- The motions that lay one piece on another --- */

/* Make the first two vectors orthonormal, and the third their cross product. */
static void CompleteFrame(Point frame[KW_MAX_DIM])
{
  for (int t = 0; t < 2; t++) {
    const PetscReal along = t ? Dot(frame[0], frame[1]) : 0;
    for (int i = 0; i < KW_MAX_DIM; i++) frame[t][i] -= along * frame[0][i];
    const PetscReal length = sqrt(Dot(frame[t], frame[t]));
    for (int i = 0; i < KW_MAX_DIM; i++) frame[t][i] /= length;
  }
  for (int i = 0; i < KW_MAX_DIM; i++)
    frame[2][i] = frame[0][(i + 1) % 3] * frame[1][(i + 2) % 3] - frame[0][(i + 2) % 3] * frame[1][(i + 1) % 3];
}

/* The motion that matches one point of both sides, and unless it only `shifts`, their tangents there. The point is off
   the middle, where there may be a corner. */
static Motion FitMotion(KwGeometry geometry, const Piece *piece, const KwSide *interface, bool shifts)
{
  const PetscInt dim = geometry->dim;
  Point u = {0.41, 0.43, 0.47}, across, jacobians[2][KW_MAX_DIM], frames[2][KW_MAX_DIM];
  Motion motion = {.rotation = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  u[piece->side / 2] = piece->side % 2;
  KwSideCross(interface, piece->side, u, across);
  KwPatchEvaluate(&geometry->patches[piece->patch], dim, u, motion.from, jacobians[0]);
  KwPatchEvaluate(&geometry->patches[interface->patch], dim, across, motion.to, jacobians[1]);
  if (shifts) return motion;
  for (int t = 0; t < 2; t++) {
    const int d = (piece->side / 2 + 1 + t) % KW_MAX_DIM;
    for (int i = 0; i < KW_MAX_DIM; i++) {
      frames[0][t][i] = jacobians[0][i][d];
      frames[1][t][i] = jacobians[1][i][interface->direction[d]] * (interface->reversed[d] ? -1 : 1);
    }
  }
  CompleteFrame(frames[0]);
  CompleteFrame(frames[1]);
  for (int i = 0; i < KW_MAX_DIM; i++)
    for (int j = 0; j < KW_MAX_DIM; j++)
      motion.rotation[i][j] =
          frames[1][0][i] * frames[0][0][j] + frames[1][1][i] * frames[0][1][j] + frames[1][2][i] * frames[0][2][j];
  return motion;
}

/* 1 + 2 cos(angle) */
static PetscReal Trace(const Motion *motion)
{
  return motion->rotation[0][0] + motion->rotation[1][1] + motion->rotation[2][2];
}

/* Whether it also slides along its axis. That is in the skew part of a small rotation, and else in the symmetric one.
 */
static bool IsScrew(const Motion *motion, PetscReal tolerance)
{
  const Point *r = motion->rotation;
  Point axis, slide;
  int k = 0;

  for (int i = 1; i < KW_MAX_DIM; i++)
    if (r[i][i] > r[k][k]) k = i;
  for (int i = 0; i < KW_MAX_DIM; i++) {
    slide[i] = motion->to[i] - motion->from[i];
    axis[i] = Trace(motion) > 1 ? r[(i + 2) % 3][(i + 1) % 3] - r[(i + 1) % 3][(i + 2) % 3]
                                : r[i][k] + r[k][i] - (i == k) * (Trace(motion) - 1);
  }
  return fabs(Dot(axis, slide)) > 10 * tolerance * sqrt(Dot(axis, axis));
}

/* --- Whether a motion lays one rim on the other --- */

static bool LaysOn(KwGeometry geometry, const Motion *motion, const Piece *piece, const KwSide *interface)
{
  const KwPatch *patch = &geometry->patches[piece->patch], *other = &geometry->patches[interface->patch];
  PetscInt per_span[KW_MAX_DIM];
  Point u, across, x, target;

  if (!KwSidesFaceEachOther(geometry, piece->patch, piece->side, interface)) return false;
  for (int d = 0; d < KW_MAX_DIM; d++) {
    const PetscInt e = interface->direction[d];
    per_span[d] = (patch->degree[d] + other->degree[e]) * (1 + (other->spans[e] - 1) / patch->spans[d]);
  }
  for (int64_t n = 0; KwSideGridPoint(patch, geometry->dim, piece->side, per_span, n, u); n++) {
    KwSideCross(interface, piece->side, u, across);
    KwPatchEvaluate(patch, geometry->dim, u, x, NULL);
    KwPatchEvaluate(other, geometry->dim, across, target, NULL);
    if (!(Miss(motion, x, target) <= Tolerance(geometry, piece))) return false;
  }
  return true;
}

static bool FindPartner(KwGeometry geometry, const Motion *motion, Piece *piece, const Rim *rim)
{
  const PetscReal tolerance = Tolerance(geometry, piece);

  for (const Piece *other = rim->pieces; other < rim->pieces + rim->count; other++) {
    if (!(Miss(motion, piece->middle, other->middle) <= tolerance)) continue;
    for (int orientation = 0; orientation < KwOrientationCount(geometry->dim); orientation++) {
      piece->interface = KwSideOriented(geometry->dim, piece->side, other->patch, other->side, orientation);
      if (LaysOn(geometry, motion, piece, &piece->interface)) return true;
    }
  }
  return false;
}

static bool FindPartners(KwGeometry geometry, const Motion *motion, const Rim rims[2])
{
  bool found = Miss(motion, rims[0].centre, rims[1].centre) <= Tolerance(geometry, rims->pieces);

  for (int i = 0; found && i < rims->count; i++) found = FindPartner(geometry, motion, &rims->pieces[i], &rims[1]);
  return found;
}

/* Symmetric sides match in several ways. A translation is best, and then the smallest rotation. */
static bool Match(KwGeometry geometry, const Rim rims[2])
{
  const Piece *first = rims->pieces;
  Motion best = {.rotation = {{-INFINITY}}};

  for (int shifts = 1; shifts >= 0; shifts--)
    for (const Piece *other = rims[1].pieces; other < rims[1].pieces + rims[1].count; other++)
      for (int orientation = 0; orientation < KwOrientationCount(geometry->dim); orientation++) {
        const KwSide interface = KwSideOriented(geometry->dim, first->side, other->patch, other->side, orientation);
        const Motion motion = FitMotion(geometry, first, &interface, shifts);
        if (!(Trace(&motion) > Trace(&best)) || IsScrew(&motion, Tolerance(geometry, first))) continue;
        if (!FindPartners(geometry, &motion, rims)) continue;
        if (shifts) return true;
        best = motion;
      }
  return isfinite(Trace(&best)) && FindPartners(geometry, &best, rims);
}

/* --- Pairs of sides, as users name them --- */

static PetscErrorCode AddPieces(KwGeometry geometry, PetscInt number, Rim *rim)
{
  for (int p = 0; p < geometry->patch_count; p++)
    for (int s = 0; s < 2 * geometry->dim; s++) {
      const KwSide *side = &geometry->patches[p].sides[s];
      if (side->number != number || side->kind == KW_SIDE_COLLAPSED) continue;
      KwRequire(side->kind == KW_SIDE_BOUNDARY, "side %" PetscInt_FMT " is in two pairs", number);
      Piece *piece = &rim->pieces[rim->count++];
      *piece = (Piece){.patch = p, .side = s};
      KwSideMiddle(&geometry->patches[p], geometry->dim, s, piece->middle);
      for (int i = 0; i < KW_MAX_DIM; i++) rim->centre[i] += (piece->middle[i] - rim->centre[i]) / rim->count;
    }
  return 0;
}

static PetscErrorCode FindRim(KwGeometry geometry, const char name[], Rim *rim)
{
  PetscInt count, *numbers;
  PetscErrorCode status = 0;

  PetscCall(KwMalloc(2 * geometry->dim * geometry->patch_count, &rim->pieces));
  PetscCall(KwGeometryFindRegions(geometry, KW_SIDES, name, &count, &numbers));
  for (PetscInt i = 0; i < count && !status; i++) status = AddPieces(geometry, numbers[i], rim);
  PetscCall(PetscFree(numbers));
  PetscCall(status);
  KwRequire(rim->count, "side %.60s is collapsed, and has no extent", name);
  return 0;
}

static PetscErrorCode Join(KwGeometry geometry, const Piece *piece)
{
  KwSide *here = &geometry->patches[piece->patch].sides[piece->side];
  KwSide *there = &geometry->patches[piece->interface.patch].sides[piece->interface.side];
  const PetscInt numbers[] = {here->number, there->number};

  KwRequire(here != there && here->kind == KW_SIDE_BOUNDARY && there->kind == KW_SIDE_BOUNDARY,
            "side %" PetscInt_FMT " is paired with itself", numbers[0]);
  *here = piece->interface;
  *there = KwSideBack(here, piece->patch, piece->side);
  here->number = numbers[0];
  there->number = numbers[1];
  return 0;
}

static PetscErrorCode JoinPair(KwGeometry geometry, char pair[], Rim rims[2])
{
  const PetscReal scale = KwDistance(geometry->lower, geometry->upper);
  char *second = strchr(pair, ',');

  KwRequire(second && !strchr(second + 1, ','), "\"%.60s\" is not a pair of sides; write pairs as 1,2;3,4", pair);
  *second++ = '\0';
  PetscCall(FindRim(geometry, pair, &rims[0]));
  PetscCall(FindRim(geometry, second, &rims[1]));
  KwRequire(KwDistance(rims[0].centre, rims[1].centre) > 0 || rims[0].pieces->patch != rims[1].pieces->patch ||
                rims[0].pieces->side != rims[1].pieces->side,
            "side %.60s is paired with itself", pair);
  KwRequire(rims[0].count == rims[1].count,
            "sides %.60s and %.60s do not match: they consist of %d and %d sides of patches or elements", pair, second,
            rims[0].count, rims[1].count);
  KwRequire(Match(geometry, rims),
            "sides %.60s and %.60s do not match: no translation or rotation lays the one, through %s, on the other, "
            "through %s, with the same parametrisation and the domain on opposite sides (see -geometry_view)",
            pair, second, KwFormatPoint(geometry->dim, rims[0].pieces->middle, scale).text,
            KwFormatPoint(geometry->dim, rims[1].pieces->middle, scale).text);
  for (int i = 0; i < rims->count; i++) PetscCall(Join(geometry, &rims->pieces[i]));
  return 0;
}

PetscErrorCode KwGeometryJoinPeriodic(KwGeometry geometry, KwDraft *draft, const char pairs[])
{
  PetscErrorCode status = 0;
  char *text;

  PetscCall(PetscStrallocpy(pairs, &geometry->periodic));
  PetscCall(PetscStrallocpy(pairs, &text));
  for (char *rest = text, *pair; !status && (pair = strsep(&rest, ";"));) {
    Rim rims[2] = {{0}};
    status = JoinPair(geometry, pair, rims);
    PetscCall(PetscFree(rims[0].pieces));
    PetscCall(PetscFree(rims[1].pieces));
  }
  PetscCall(PetscFree(text));
  PetscCall(status);
  for (int p = 0; p < draft->patch_count; p++)
    memcpy(draft->patches[p].sides, geometry->patches[p].sides, sizeof draft->patches[p].sides);
  return KwGeometrySetSpans(geometry, draft);
}
