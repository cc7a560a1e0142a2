/* A geometry from a file or its text, in whichever format. */
#include "base/text.h"
#include "geometry/formats/formats.h"
#include "geometry/formats/gmsh/file.h"
#include <strings.h>
#include <sys/stat.h>

/* The content tells the format, not the file's name. */
static PetscErrorCode ReadDraft(KwDraft *draft, const char text[])
{
  const char first = text[strspn(text, " \t\r\n")];

  return (first == '$' ? KwDraftReadGmsh : first == '<' ? KwDraftReadGismo : KwDraftReadGeoPDEs)(draft, text);
}

static PetscErrorCode Parse(KwGeometry geometry, KwDraft *draft, const char text[])
{
  KwRequire(text && strlen(text) <= 3 * (size_t)KW_MAX_FILE_BYTES, "the text is too long");
  PetscCall(ReadDraft(draft, text));
  PetscCall(KwGeometryBuild(geometry, draft));
  return PetscStrallocpy(text, &geometry->text);
}

static PetscErrorCode CreateEmpty(MPI_Comm comm, KwGeometry *geometry)
{
  PetscCall(PetscNew(geometry));
  (*geometry)->comm = comm;
  (*geometry)->references = 1;
  return 0;
}

static PetscErrorCode Create(MPI_Comm comm, const char name[], const char text[], KwDraft *draft, KwGeometry *geometry)
{
  PetscCall(CreateEmpty(comm, geometry));
  const PetscErrorCode status = KwAgree(comm, KwBlame(Parse(*geometry, draft, text), "%s", name));
  PetscCall(KwDraftClear(draft));
  if (status) PetscCall(KwGeometryDestroy(geometry));
  return status;
}

PetscErrorCode KwGeometryCreateFromText(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry)
{
  return Create(comm, name, text, &(KwDraft){0}, geometry);
}

PetscErrorCode KwGeometryCreateAsFirstRelease(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry)
{
  return Create(comm, name, text, &(KwDraft){.as_first_release = true}, geometry);
}

PetscErrorCode KwGeometryCreatePeriodic(KwGeometry geometry, const char pairs[], KwGeometry *periodic)
{
  KwDraft draft = {0};

  *periodic = NULL;
  KwRequire(pairs && *pairs, "no pairs of sides are given");
  KwRequire(!geometry->periodic, "the geometry is periodic already; give all pairs at once");
  PetscCall(CreateEmpty(geometry->comm, periodic));
  PetscErrorCode status = Parse(*periodic, &draft, geometry->text);
  if (!status) status = KwGeometryJoinPeriodic(*periodic, &draft, pairs);
  status = KwAgree(geometry->comm, status);
  PetscCall(KwDraftClear(&draft));
  if (status) PetscCall(KwGeometryDestroy(periodic));
  return status;
}

PetscErrorCode KwGeometryDecode(const char bytes[], size_t size, char **text)
{
  char message[KW_MESSAGE_SIZE];
  KwGmsh mesh;

  *text = NULL;
  if (size > KW_MAX_FILE_BYTES || !KwGmshIsBinary(bytes)) {
    *text = KwTextDecode(bytes, size, message);
    KwRequire(*text, "%s", message);
    return 0;
  }
  PetscErrorCode status = KwGmshRead(bytes, size, &mesh);
  if (!status) status = KwGmshWrite(&mesh, text);
  PetscCall(KwGmshClear(&mesh));
  return status;
}

static PetscErrorCode ReadText(const char path[], char **text, int *size)
{
  char message[KW_MESSAGE_SIZE];
  size_t length;
  char *bytes = KwBytesRead(path, &length, message);

  KwRequire(bytes, "%s", message);
  const PetscErrorCode status = KwBlame(KwGeometryDecode(bytes, length, text), "cannot read %s", path);
  free(bytes);
  if (!status && *text) *size = (int)strlen(*text) + 1;
  return status;
}

PetscErrorCode KwGeometryCreateRefused(const char path[], KwGeometry *geometry)
{
  KwDraft draft = {0};
  char *text = NULL;
  struct stat file;
  int size;

  PetscCall(CreateEmpty(PETSC_COMM_SELF, geometry));
  const bool can_read_again = !stat(path, &file) && S_ISREG(file.st_mode);
  const bool is_refused = can_read_again && !ReadText(path, &text, &size) && text && Parse(*geometry, &draft, text);
  free(text);
  PetscCall(KwDraftClear(&draft));
  return is_refused && (*geometry)->tree ? 0 : KwGeometryDestroy(geometry);
}

static bool IsForGmsh(const char path[])
{
  static const char *const extensions[] = {".geo", ".step", ".stp", ".iges", ".igs", ".brep"};
  const char *dot = strrchr(path, '.');

  for (size_t i = 0; dot && i < sizeof extensions / sizeof *extensions; i++)
    if (!strcasecmp(dot, extensions[i])) return true;
  return false;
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
  const bool needs_mesh = status && text && IsForGmsh(path);
  free(text);
  return needs_mesh ? KwBlame(status, "mesh this file first, with gmsh FILE -3 -order 4 (or -2), and give the .msh")
                    : status;
}
