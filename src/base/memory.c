#include "base/memory.h"

#include "base/cgroup.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static void AskForHugePages(void *array, size_t bytes)
{
#ifdef MADV_HUGEPAGE
  const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE), offset = (uintptr_t)array % page;

  if (bytes >= (size_t)2 << 20) (void)madvise((char *)array - offset, bytes + offset, MADV_HUGEPAGE);
#else
  (void)array, (void)bytes;
#endif
}

PetscErrorCode KwAllocate(size_t count, size_t size, bool clear, void *array)
{
  const size_t bytes = PetscMax(count, 1) * size; /* never NULL, so that offsets into it are defined */
  void *block;

  PetscCall(PetscMalloc(bytes, &block));
  AskForHugePages(block, bytes);
  if (clear) memset(block, 0, bytes);
  memcpy(array, &block, sizeof block);
  return 0;
}

PetscErrorCode KwReallocate(size_t count, size_t size, void *array)
{
  const size_t bytes = PetscMax(count, 1) * size;
  void *block;

  memcpy(&block, array, sizeof block);
  if (!block) return KwAllocate(count, size, false, array);
  PetscCall(PetscRealloc(bytes, &block));
  AskForHugePages(block, bytes);
  memcpy(array, &block, sizeof block);
  return 0;
}

PetscErrorCode KwArenaReserve(KwArena *arena, size_t bytes, void *array)
{
  enum { LINE = 64, SMALLEST = 1 << 16, LARGEST = 1 << 22 };

  if (bytes > arena->left || !arena->block) {
    const size_t size = PetscMax(bytes, PetscClipInterval(arena->total / 4, SMALLEST, LARGEST));
    char *block;
    PetscCall(KwMalloc(LINE + size + LINE, &block));
    memcpy(block, &arena->block, sizeof arena->block);
    *arena = (KwArena){block, block + LINE, size, arena->total + size};
  }
  memcpy(array, &arena->free, sizeof arena->free);
  return 0;
}

void KwArenaKeep(KwArena *arena, size_t bytes)
{
  bytes += -bytes % sizeof(double);
  arena->free += bytes;
  arena->left -= PetscMin(bytes, arena->left);
}

PetscErrorCode KwArenaAllocate(KwArena *arena, size_t bytes, void *array)
{
  PetscCall(KwArenaReserve(arena, bytes, array));
  KwArenaKeep(arena, bytes);
  return 0;
}

PetscErrorCode KwArenaDestroy(KwArena *arena)
{
  for (void *block = arena->block; block; block = arena->block) {
    memcpy(&arena->block, block, sizeof arena->block);
    PetscCall(PetscFree(block));
  }
  *arena = (KwArena){0};
  return 0;
}

void KwKeepMemory(void)
{
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
  const size_t reserve = (size_t)fmin(KwMemoryLimit(1) / 8, 0x1p30);

  (void)mallopt(M_MMAP_MAX, 0);
  (void)mallopt(M_TRIM_THRESHOLD, -1);
  void *heap = malloc(reserve); /* only address space, until it is touched */
  if (heap) AskForHugePages(heap, reserve);
  free(heap);
#endif
}

double KwMemoryLimit(int ranks_on_machine)
{
  const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
  static double shared; /* found once, since that takes longer than a small step */

  if (shared == 0)
    shared = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE),
                  KwControlGroupLimit("/proc/self/cgroup", "/sys/fs/cgroup"));
  double limit = shared / ranks_on_machine;
  for (size_t i = 0; i < sizeof resources / sizeof *resources; i++) {
    struct rlimit given;
    if (!getrlimit(resources[i], &given) && given.rlim_cur != RLIM_INFINITY)
      limit = fmin(limit, (double)given.rlim_cur);
  }
  return limit;
}
