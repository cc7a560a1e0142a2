#include "testing.h"

#include <ftw.h>

static char scratch[] = "/tmp/knotwork-test-XXXXXX";

static __attribute__((noreturn)) void Fail(const char file[], int line)
{
  _fail(file, line);
  abort();
}

void CheckOk(PetscErrorCode status, const char call[], const char file[], int line)
{
  if (!status) return;
  print_error("%s gave error %d: %s\n", call, (int)status, KwLastError());
  Fail(file, line);
}

void CheckRefused(PetscErrorCode status, const char words[], const char file[], int line)
{
  if (status != PETSC_ERR_USER_INPUT) {
    print_error("expected a refusal with \"%s\", got code %d %s\n", words, (int)status, status ? KwLastError() : "");
    Fail(file, line);
  }
  CheckContains(KwLastError(), words, file, line);
}

void CheckNear(double got, double want, double tolerance, const char file[], int line)
{
  if (fabs(got - want) <= tolerance) return;
  print_error("%.17g is not within %g of %.17g\n", got, tolerance, want);
  Fail(file, line);
}

void CheckBetween(double got, double low, double high, const char file[], int line)
{
  if (low <= got && got <= high) return;
  print_error("%.17g is outside [%g, %g]\n", got, low, high);
  Fail(file, line);
}

void CheckContains(const char text[], const char words[], const char file[], int line)
{
  if (strstr(text, words)) return;
  print_error("\"%s\" is missing from: %s\n", words, text);
  Fail(file, line);
}

const char *ScratchPath(const char name[])
{
  static char paths[16][PETSC_MAX_PATH_LEN];
  static unsigned next;
  char *path = paths[next++ % 16];

  (void)snprintf(path, sizeof paths[0], "%s/%s", scratch, name);
  return path;
}

const char *ScratchFile(const char name[], const void *bytes, size_t size)
{
  const char *path = ScratchPath(name);
  FILE *file = fopen(path, "wb");

  if (!file || fwrite(bytes, 1, size, file) != size || fclose(file)) Fail(__FILE__, __LINE__);
  return path;
}

static int RemoveEntry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
  (void)status, (void)kind, (void)place;
  return remove(path);
}

/* Blocks that our own source files got from PETSc's allocator and still hold. */
static long leaked;

typedef union {
  bool ours;
  char padding[PETSC_MEMALIGN];
} Header;

static PetscErrorCode Allocate(size_t size, PetscBool clear, int line, const char function[], const char file[],
                               void **result)
{
  Header *header;

  (void)line, (void)function;
  *result = NULL;
  if (!size) return 0;
  if (posix_memalign((void **)&header, sizeof *header, size + sizeof *header)) return PETSC_ERR_MEM;
  if (clear) memset(header + 1, 0, size);
  header->ours = strstr(file, KW_SOURCE_DIR) == file;
  leaked += header->ours;
  *result = header + 1;
  return 0;
}

static PetscErrorCode Release(void *block, int line, const char function[], const char file[])
{
  (void)line, (void)function, (void)file;
  if (!block) return 0;
  Header *header = (Header *)block - 1;
  leaked -= header->ours;
  free(header);
  return 0;
}

static PetscErrorCode Resize(size_t size, int line, const char function[], const char file[], void **block)
{
  if (!*block) return Allocate(size, PETSC_FALSE, line, function, file, block);
  if (!size) {
    PetscCall(Release(*block, line, function, file));
    *block = NULL;
    return 0;
  }
  Header *header = realloc((Header *)*block - 1, size + sizeof *header);
  if (!header) return PETSC_ERR_MEM;
  *block = header + 1;
  return 0;
}

int RunTests(const char name[], const struct CMUnitTest tests[], size_t count)
{
  if (!mkdtemp(scratch)) return 1;
  PetscCall(PetscMallocSet(Allocate, Release, Resize));
  static char program[] = "test", skip[] = "-skip_petscrc", *words[] = {program, skip, NULL};
  PetscCall(PetscInitialize(&(int){2}, &(char **){words}, NULL, NULL));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const int failures = _cmocka_run_group_tests(name, tests, count, NULL, NULL);
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscFinalize());
  (void)nftw(scratch, RemoveEntry, 8, FTW_DEPTH | FTW_PHYS);
  if (leaked && !failures) print_error("%ld blocks leaked\n", leaked);
  return failures || leaked;
}
