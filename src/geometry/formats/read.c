/* A geometry from a file or its text, in whichever format. */
#include "base/text.h"
#include "geometry/formats/formats.h"

/* The content tells the format, not the file's name. */
static PetscErrorCode ReadDraft(KwDraft *draft, const char text[])
{
  const bool is_xml = text[strspn(text, " \t\r\n")] == '<';

  return is_xml ? KwDraftReadGismo(draft, text) : KwDraftReadGeoPDEs(draft, text);
}

static PetscErrorCode Parse(KwGeometry geometry, KwDraft *draft, const char text[])
{
  KwRequire(strlen(text) <= 3 * (size_t)KW_MAX_FILE_BYTES, "the text is too long");
  PetscCall(ReadDraft(draft, text));
  PetscCall(KwGeometryBuild(geometry, draft));
  return PetscStrallocpy(text, &geometry->text);
}

PetscErrorCode KwGeometryCreateFromText(MPI_Comm comm, const char name[], const char text[], KwGeometry *geometry)
{
  KwDraft draft = {0};

  PetscCall(PetscNew(geometry));
  (*geometry)->comm = comm;
  (*geometry)->references = 1;
  const PetscErrorCode status = KwAgree(comm, KwBlame(Parse(*geometry, &draft, text), "%s", name));
  PetscCall(KwDraftClear(&draft));
  if (status) PetscCall(KwGeometryDestroy(geometry));
  return status;
}

PetscErrorCode KwGeometryCreatePeriodic(KwGeometry geometry, const char pairs[], KwGeometry *periodic)
{
  KwDraft draft = {0};

  *periodic = NULL;
  KwRequire(pairs && *pairs, "no pairs of sides are given");
  KwRequire(!geometry->periodic, "the geometry is periodic already; give all pairs at once");
  PetscCall(PetscNew(periodic));
  (*periodic)->comm = geometry->comm;
  (*periodic)->references = 1;
  PetscErrorCode status = Parse(*periodic, &draft, geometry->text);
  if (!status) status = KwGeometryJoinPeriodic(*periodic, &draft, pairs);
  status = KwAgree(geometry->comm, status);
  PetscCall(KwDraftClear(&draft));
  if (status) PetscCall(KwGeometryDestroy(periodic));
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
