#include "spline/set.h"

#include "base/memory.h"

/* Order of the lines that two runs lie on. */
static inline int CompareLines(const KwRun *a, const KwRun *b)
{
  if (a->patch != b->patch) return a->patch < b->patch ? -1 : 1;
  if (a->at[2] != b->at[2]) return a->at[2] < b->at[2] ? -1 : 1;
  return (a->at[1] > b->at[1]) - (a->at[1] < b->at[1]);
}

static inline int CompareRuns(const void *first, const void *second)
{
  const KwRun *a = first, *b = second;
  const int lines = CompareLines(a, b);

  return lines ? lines : (a->at[0] > b->at[0]) - (a->at[0] < b->at[0]);
}

static inline bool EndsBefore(const KwRun *a, const KwRun *b)
{
  const int lines = CompareLines(a, b);

  return lines ? lines < 0 : a->end <= b->at[0];
}

static PetscErrorCode Reserve(KwSet *set, PetscInt more)
{
  if (set->runs && set->count + more <= set->capacity) return 0;
  set->capacity = set->count + PetscMax(set->count, more) + 4;
  return KwRealloc(set->capacity, &set->runs);
}

/* Add a run that does not begin before the last one. There must be room. */
static inline void Append(KwSet *set, KwRun run)
{
  if (run.end <= run.at[0]) return;
  if (set->count) {
    KwRun *last = &set->runs[set->count - 1];
    if (run.at[0] <= last->end && !CompareLines(last, &run)) {
      last->end = PetscMax(last->end, run.end);
      set->size = last->place + last->end - last->at[0];
      return;
    }
  }
  run.place = set->size;
  set->size += run.end - run.at[0];
  set->runs[set->count++] = run;
}

static PetscErrorCode Replace(KwSet *old, KwSet fresh)
{
  PetscCall(PetscFree(old->runs));
  *old = fresh;
  return 0;
}

PetscErrorCode KwSetClear(KwSet *set)
{
  return Replace(set, (KwSet){0});
}

PetscErrorCode KwSetsClear(PetscInt count, KwSet sets[])
{
  for (PetscInt i = 0; i < count; i++) PetscCall(KwSetClear(&sets[i]));
  return 0;
}

PetscErrorCode KwSetCopy(const KwSet *set, KwSet *copy)
{
  return KwSetUnion(set, &(KwSet){0}, copy);
}

PetscErrorCode KwSetAdd(KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM])
{
  return KwSetAddBox(set, &(KwBox){{at[0], at[1], at[2]}, {at[0] + 1, at[1] + 1, at[2] + 1}, patch});
}

PetscErrorCode KwSetAddBox(KwSet *set, const KwBox *box)
{
  for (KwIndex k = box->lo[2]; k < box->hi[2]; k++) {
    for (KwIndex j = box->lo[1]; j < box->hi[1]; j++) {
      const KwRun run = {.at = {box->lo[0], j, k}, .end = box->hi[0], .patch = box->patch};
      PetscCall(Reserve(set, 1));
      if (set->count && CompareRuns(&set->runs[set->count - 1], &run) > 0) set->runs[set->count++] = run;
      else Append(set, run);
    }
  }
  return 0;
}

void KwSetSort(KwSet *set)
{
  const PetscInt count = set->count;
  PetscInt sorted = 1;

  while (sorted < count && CompareRuns(&set->runs[sorted - 1], &set->runs[sorted]) <= 0) sorted++;
  if (sorted < count) qsort(set->runs, (size_t)count, sizeof *set->runs, CompareRuns);
  set->count = 0;
  set->size = 0;
  for (PetscInt r = 0; r < count; r++) Append(set, set->runs[r]);
}

/* Append the union of a and b. */
static PetscErrorCode Merge(const KwSet *a, const KwSet *b, KwSet *result)
{
  PetscCall(Reserve(result, a->count + b->count));
  for (PetscInt i = 0, j = 0; i < a->count || j < b->count;) {
    const bool from_a = j == b->count || (i < a->count && CompareRuns(&a->runs[i], &b->runs[j]) <= 0);
    Append(result, from_a ? a->runs[i++] : b->runs[j++]);
  }
  return 0;
}

PetscErrorCode KwSetUnion(const KwSet *a, const KwSet *b, KwSet *result)
{
  KwSet merged = {0};

  PetscCall(Merge(a, b, &merged));
  return Replace(result, merged);
}

/* The parts of a that are inside b, or those outside. */
static PetscErrorCode Cut(const KwSet *a, const KwSet *b, bool inside, KwSet *result)
{
  KwSet kept = {0};

  PetscCall(Reserve(&kept, a->count + b->count));
  for (PetscInt i = 0, first = 0; i < a->count; i++) {
    KwRun rest = a->runs[i];
    while (first < b->count && EndsBefore(&b->runs[first], &rest)) first++;
    for (PetscInt j = first; j < b->count && !EndsBefore(&rest, &b->runs[j]); j++) {
      KwRun part = rest;
      if (inside) part.at[0] = PetscMax(rest.at[0], b->runs[j].at[0]);
      part.end = inside ? PetscMin(rest.end, b->runs[j].end) : b->runs[j].at[0];
      Append(&kept, part);
      rest.at[0] = b->runs[j].end;
    }
    if (!inside) Append(&kept, rest);
  }
  return Replace(result, kept);
}

PetscErrorCode KwSetIntersection(const KwSet *a, const KwSet *b, KwSet *result)
{
  return Cut(a, b, true, result);
}

PetscErrorCode KwSetDifference(const KwSet *a, const KwSet *b, KwSet *result)
{
  return Cut(a, b, false, result);
}

/* The first run that does not end before the given index. */
static PetscInt Search(const KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM])
{
  const KwRun wanted = {.at = {at[0], at[1], at[2]}, .patch = patch};
  PetscInt lo = 0, hi = set->count;

  while (lo < hi) {
    const PetscInt middle = lo + (hi - lo) / 2;
    if (EndsBefore(&set->runs[middle], &wanted)) lo = middle + 1;
    else hi = middle;
  }
  return lo;
}

/* Count the members inside a box, and append them to `inside` unless it is NULL. */
static KwIndex Clip(const KwSet *set, const KwBox *box, KwSet *inside)
{
  const KwRun last = {.at = {0, box->hi[1] - 1, box->hi[2] - 1}, .patch = box->patch};
  KwIndex count = 0;

  for (PetscInt r = Search(set, box->patch, box->lo); r < set->count && CompareLines(&set->runs[r], &last) <= 0; r++) {
    KwRun run = set->runs[r];
    if (run.at[1] < box->lo[1] || run.at[1] >= box->hi[1]) continue;
    run.at[0] = PetscMax(run.at[0], box->lo[0]);
    run.end = PetscMin(run.end, box->hi[0]);
    count += PetscMax(run.end - run.at[0], 0);
    if (inside) Append(inside, run);
  }
  return count;
}

PetscErrorCode KwSetClip(const KwSet *set, const KwBox *box, KwSet *result)
{
  const KwIndex origin[KW_MAX_DIM] = {0};

  PetscCall(Reserve(result, Search(set, box->patch + 1, origin) - Search(set, box->patch, box->lo)));
  (void)Clip(set, box, result);
  return 0;
}

KwIndex KwSetCountInBox(const KwSet *set, const KwBox *box)
{
  return Clip(set, box, NULL);
}

/* `counts` holds, `stride` apart, each rank's number of runs. */
static PetscErrorCode UniteRanks(MPI_Comm comm, PetscMPIInt size, const PetscInt counts[], PetscInt stride, KwSet *set)
{
  PetscMPIInt *bytes, *offsets, rank;
  KwSet all = {0};
  PetscInt total = 0;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  for (PetscMPIInt r = 0; r < size; r++) total += counts[r * stride];
  if (!total) return 0;
  PetscCheck((size_t)total <= PETSC_MPI_INT_MAX / sizeof(KwRun), comm, PETSC_ERR_INT_OVERFLOW,
             "too many marks for MPI");
  PetscCall(PetscMalloc2(size, &bytes, size, &offsets));
  for (PetscMPIInt r = 0; r < size; r++) {
    bytes[r] = (PetscMPIInt)(counts[r * stride] * sizeof(KwRun));
    offsets[r] = r ? offsets[r - 1] + bytes[r - 1] : 0;
  }
  PetscCall(Reserve(&all, total));
  PetscCallMPI(MPI_Allgatherv(set->runs, bytes[rank], MPI_BYTE, all.runs, bytes, offsets, MPI_BYTE, comm));
  PetscCall(PetscFree2(bytes, offsets));
  all.count = total;
  KwSetSort(&all);
  return Replace(set, all);
}

PetscErrorCode KwSetsUniteRanks(MPI_Comm comm, PetscInt count, KwSet sets[])
{
  PetscMPIInt size;
  PetscInt *mine, *counts;

  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (PetscInt i = 0; i < count; i++) KwSetSort(&sets[i]);
  if (size == 1) return 0;
  PetscCall(PetscMalloc2(count, &mine, count * size, &counts));
  for (PetscInt i = 0; i < count; i++) mine[i] = sets[i].count;
  PetscCallMPI(MPI_Allgather(mine, (PetscMPIInt)count, MPIU_INT, counts, (PetscMPIInt)count, MPIU_INT, comm));
  for (PetscInt i = 0; i < count; i++) PetscCall(UniteRanks(comm, size, counts + i, count, &sets[i]));
  PetscCall(PetscFree2(mine, counts));
  return 0;
}

/* The runs that share their index in one direction and in all later ones, and the range they are mapped to. */
typedef struct {
  KwSet set;
  KwIndex lo, hi;
} Slice;

static bool ShareIndices(const KwRun *a, const KwRun *b, PetscInt from)
{
  return a->patch == b->patch && (from > 2 || a->at[2] == b->at[2]) && (from > 1 || a->at[1] == b->at[1]);
}

/* Each index of direction d receives a window of consecutive slices, so merging them needs no sorting. */
static PetscErrorCode SpreadSlices(PetscInt count, const Slice slices[], PetscInt d, KwSet work[2], KwSet *result)
{
  PetscInt first = 0;

  for (KwIndex index = slices[0].lo;; index++) {
    while (first < count && slices[first].hi <= index) first++;
    if (first == count) return 0;
    index = PetscMax(index, slices[first].lo);
    KwSet *sum = &work[0], *next = &work[1];
    sum->count = 0;
    for (PetscInt s = first; s < count && slices[s].lo <= index; s++) {
      for (PetscInt r = 0; r < slices[s].set.count; r++) slices[s].set.runs[r].at[d] = index;
      next->count = 0;
      PetscCall(Merge(sum, &slices[s].set, next));
      KwSet *const done = next;
      next = sum;
      sum = done;
    }
    PetscCall(Merge(sum, &(KwSet){0}, result));
  }
}

static PetscErrorCode MapDirection(KwSet *set, PetscInt d, KwRangeMap map, const void *context)
{
  KwSet result = {0}, work[2] = {{0}};
  Slice *slices;

  PetscCall(KwMalloc(set->count, &slices));
  for (PetscInt r = 0; r < set->count;) {
    const KwRun *plane = &set->runs[r];
    PetscInt count = 0;
    while (r < set->count && ShareIndices(plane, &set->runs[r], d + 1)) {
      KwRun *head = &set->runs[r];
      Slice slice = {.set = {.runs = head}, .lo = head->at[d], .hi = head->at[d] + 1};
      for (; r < set->count && ShareIndices(head, &set->runs[r], d); r++) slice.set.count++;
      map(context, head->patch, d, &slice.lo, &slice.hi);
      if (slice.lo < slice.hi) slices[count++] = slice;
    }
    if (count) PetscCall(SpreadSlices(count, slices, d, work, &result));
  }
  PetscCall(PetscFree(slices));
  PetscCall(KwSetsClear(2, work));
  return Replace(set, result);
}

PetscErrorCode KwSetMap(const KwSet *set, PetscInt dim, KwRangeMap map, const void *context, KwSet *result)
{
  KwSet image = {0};

  PetscCall(Reserve(&image, set->count));
  for (PetscInt r = 0; r < set->count; r++) {
    KwRun run = set->runs[r];
    map(context, run.patch, 0, &run.at[0], &run.end);
    Append(&image, run);
  }
  for (PetscInt d = 1; d < dim; d++) PetscCall(MapDirection(&image, d, map, context));
  return Replace(result, image);
}

static KwIndex PlaceInRun(const KwSet *set, PetscInt r, PetscInt patch, const KwIndex at[KW_MAX_DIM])
{
  if (r == set->count) return -1;
  const KwRun *run = &set->runs[r];
  const bool holds = run->patch == patch && run->at[2] == at[2] && run->at[1] == at[1] && run->at[0] <= at[0];
  return holds ? run->place + at[0] - run->at[0] : -1;
}

KwIndex KwSetFind(const KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM])
{
  return PlaceInRun(set, Search(set, patch, at), patch, at);
}

KwIndex KwSetFindNear(const KwSet *set, PetscInt patch, const KwIndex at[KW_MAX_DIM], PetscInt *hint)
{
  const KwRun point = {.at = {at[0], at[1], at[2]}, .patch = patch};

  for (PetscInt r = *hint; *hint && r < PetscMin(*hint + 6, set->count); r++)
    if (!EndsBefore(&set->runs[r], &point)) return PlaceInRun(set, *hint = r, patch, at);
  return PlaceInRun(set, *hint = Search(set, patch, at), patch, at);
}

void KwSetLocate(const KwSet *members, const KwSet *set, PetscInt offset, PetscInt places[])
{
  for (KwIndex i = 0; i < members->size; i++) places[i] = -1;
  for (PetscInt i = 0, first = 0; i < members->count; i++) {
    const KwRun *a = &members->runs[i];
    while (first < set->count && EndsBefore(&set->runs[first], a)) first++;
    for (PetscInt j = first; j < set->count && !EndsBefore(a, &set->runs[j]); j++) {
      const KwRun *b = &set->runs[j];
      for (KwIndex x = PetscMax(a->at[0], b->at[0]); x < PetscMin(a->end, b->end); x++)
        places[a->place + x - a->at[0]] = offset + (PetscInt)(b->place + x - b->at[0]);
    }
  }
}
