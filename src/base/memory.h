/* Large arrays, and how much memory there is for them. */
#ifndef KW_BASE_MEMORY_H
#define KW_BASE_MEMORY_H

#include "base/base.h"

/* PetscMalloc1 and PetscCalloc1 for arrays that grow with the mesh. They ask for huge pages, because first touching
   small ones can cost as much as the work on them. Release with PetscFree. */
#define KwMalloc(count, array) KwAllocate((size_t)(count), sizeof **(array), false, array)
#define KwCalloc(count, array) KwAllocate((size_t)(count), sizeof **(array), true, array)
PetscErrorCode KwAllocate(size_t count, size_t size, bool clear, void *array);

/* Resize such an array, which may be NULL, keeping its contents. */
#define KwRealloc(count, array) KwReallocate((size_t)(count), sizeof **(array), array)
PetscErrorCode KwReallocate(size_t count, size_t size, void *array);

/* Arrays that never move, and are released together. Start with all zero. A cache line may be read beyond each. */
typedef struct {
  void *block; /* the latest, which begins with a pointer to the one before */
  char *free;
  size_t left, total;
} KwArena;

#define KwArenaTake(arena, count, array) KwArenaAllocate(arena, (size_t)(count) * sizeof **(array), array)
PetscErrorCode KwArenaAllocate(KwArena *arena, size_t bytes, void *array);
PetscErrorCode KwArenaDestroy(KwArena *arena);

/* The same in two steps, for an array whose size is known only once it is written. */
PetscErrorCode KwArenaReserve(KwArena *arena, size_t bytes, void *array);
void KwArenaKeep(KwArena *arena, size_t bytes);

/* For a program, not a library: keep freed memory for the next step instead of returning it to the system, on huge
   pages. Does nothing without glibc. */
void KwKeepMemory(void);

/* The bytes that this process may use: its share of the machine's memory, or less if a limit is set on it. */
double KwMemoryLimit(int ranks_on_machine);

#endif
