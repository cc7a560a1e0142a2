#include "io/writing.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

KwPath KwPathJoin(const char folder[], const char name[])
{
  KwPath path;

  (void)snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
  return path;
}

bool KwIsFirstRank(MPI_Comm comm)
{
  PetscMPIInt rank;

  return !MPI_Comm_rank(comm, &rank) && rank == 0;
}

PetscErrorCode KwRequireWritten(bool done, const char path[])
{
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s", path, strerror(errno ? errno : EIO));
  return 0;
}

/* Returns 0 or an errno. Where posix_fallocate is missing, as on macOS, the disk's free blocks must do. */
static int Reserve(int file, size_t bytes)
{
#if defined(_POSIX_ADVISORY_INFO) && _POSIX_ADVISORY_INFO > 0
  return posix_fallocate(file, 0, (off_t)bytes);
#else
  struct statvfs disk;

  if (ftruncate(file, (off_t)bytes)) return errno;
  if (fstatvfs(file, &disk) || !disk.f_blocks) return EOPNOTSUPP;
  return (double)disk.f_bavail * (double)disk.f_frsize < (double)bytes ? ENOSPC : 0;
#endif
}

/* Fill a file and remove it. False leaves the cause in errno. */
static bool HasRoom(const char path[], size_t bytes)
{
  const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  int cause;

  if (file < 0) return false;
  while ((cause = Reserve(file, bytes)) == EINTR) continue;
  (void)close(file);
  (void)unlink(path);
  errno = cause;
  return !cause || cause == EOPNOTSUPP || cause == EINVAL; /* some file systems cannot tell */
}

PetscErrorCode KwFolderCreate(const char folder[])
{
  KwPath parent = KwPathJoin(folder, "");

  for (char *slash = parent.text; (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    PetscCall(KwRequireWritten(!access(parent.text, F_OK) || !mkdir(parent.text, 0777) || errno == EEXIST, folder));
    *slash = '/';
  }
  return KwRequireWritten(HasRoom(KwPathJoin(folder, ".room.part").text, 1 << 14), folder);
}

PetscErrorCode KwFileWrite(const char path[], const char mode[], KwWriter write, const void *context)
{
  FILE *stream = fopen(path, mode);

  PetscCall(KwRequireWritten(stream, path));
  const PetscErrorCode status = write(stream, context);
  const bool failed = ferror(stream), closed = !fclose(stream);
  PetscCall(status);
  return KwRequireWritten(closed && !failed, path);
}

KwPath KwDraftOf(const char path[])
{
  KwPath draft;

  (void)snprintf(draft.text, sizeof draft.text, "%s.part", path);
  return draft;
}

PetscErrorCode KwDraftReserve(const char path[], size_t bytes)
{
  return KwRequireWritten(HasRoom(KwDraftOf(path).text, bytes), path);
}

static bool Synchronise(const char path[])
{
  const int file = open(path, O_WRONLY);

  if (file < 0) return false;
  const bool stored = !fsync(file) || errno == EINVAL;
  return !close(file) && stored;
}

PetscErrorCode KwDraftPublish(const char path[], bool durable)
{
  const KwPath draft = KwDraftOf(path);
  const PetscErrorCode status =
      KwRequireWritten((!durable || Synchronise(draft.text)) && !rename(draft.text, path), path);

  if (status) (void)unlink(draft.text);
  return status;
}

KwDigits KwExact(PetscReal value)
{
  KwDigits digits = {""};

  for (int count = 15; count <= 17 && !isnan(value); count++) {
    (void)snprintf(digits.text, sizeof digits.text, "%.*g", count, value);
    if (strtod(digits.text, NULL) == value) break;
  }
  return digits;
}

/* A spreadsheet would compute a field such as -x or =1, but shows it as it is behind an apostrophe. */
static bool LooksLikeFormula(const char text[])
{
  char *end;

  (void)strtod(text, &end);
  return *end && strchr("=+-@\t\r", text[0]);
}

void KwPrintCsvText(FILE *stream, const char text[])
{
  const bool quoted = strpbrk(text, ",;#\"\t\r\n");

  if (quoted) (void)fputc('"', stream);
  if (LooksLikeFormula(text)) (void)fputc('\'', stream);
  for (; *text; text++) (void)fprintf(stream, "%s%c", *text == '"' ? "\"" : "", *text);
  if (quoted) (void)fputc('"', stream);
}
