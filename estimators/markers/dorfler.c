/* Dorfler's marking: the fewest largest indicators whose squares sum to more than theta times all, and those within
   0.1% of the smallest square among them. The second part keeps symmetry, and the mesh the same on any number of ranks.
 */
#include "estimators/marker.h"

#include "base/memory.h"

enum { DIGIT_BITS = 8, BUCKETS = 1 << DIGIT_BITS };

/* Numbers that are not negative are ordered as their bits are. */
static unsigned Digit(PetscReal square, int shift)
{
  uint64_t bits;

  memcpy(&bits, &square, sizeof bits);
  return (unsigned)(bits >> shift) % BUCKETS;
}

/* The bucket, from the top, in which the sum passes `wanted`; this is lowered by the buckets above. */
static unsigned FindBucket(const PetscReal sums[BUCKETS], PetscReal *wanted)
{
  unsigned lowest = 0, bucket = BUCKETS - 1;

  while (lowest < BUCKETS - 1 && sums[lowest] == 0) lowest++;
  for (; bucket > lowest && !(sums[bucket] > *wanted); bucket--) *wanted -= sums[bucket];
  return bucket;
}

/* A radix selection, in linear time and without sorting across ranks. */
static PetscErrorCode FindSmallest(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta,
                                   PetscReal *smallest)
{
  PetscReal *candidates, wanted = 0;
  uint64_t bits = 0;

  PetscCall(KwMalloc(n, &candidates));
  PetscCall(PetscArraycpy(candidates, squares, n));
  for (int shift = 64 - DIGIT_BITS; shift >= 0; shift -= DIGIT_BITS) {
    PetscReal sums[BUCKETS] = {0};
    PetscInt kept = 0;
    for (PetscInt i = 0; i < n; i++) sums[Digit(candidates[i], shift)] += candidates[i];
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, BUCKETS, MPIU_REAL, MPI_SUM, comm));
    for (unsigned b = 0; shift == 64 - DIGIT_BITS && b < BUCKETS; b++) wanted += theta < 1 ? theta * sums[b] : INFINITY;
    const unsigned bucket = FindBucket(sums, &wanted);
    bits |= (uint64_t)bucket << shift;
    for (PetscInt i = 0; i < n; i++)
      if (Digit(candidates[i], shift) == bucket) candidates[kept++] = candidates[i];
    n = kept;
  }
  PetscCall(PetscFree(candidates));
  memcpy(smallest, &bits, sizeof bits);
  return 0;
}

static PetscErrorCode Mark(MPI_Comm comm, PetscInt n, const PetscReal squares[], PetscReal theta, PetscBool marked[],
                           void *unused)
{
  PetscReal smallest = 0;

  (void)unused;
  PetscCall(FindSmallest(comm, n, squares, theta, &smallest));
  for (PetscInt i = 0; i < n; i++) marked[i] = squares[i] > 0.999 * smallest;
  return 0;
}

const KwMarker kw_dorfler_marker = {.name = "dorfler", .rule = Mark};
