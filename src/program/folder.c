#include "program/folder.h"

#include "base/printing.h"
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static const char subfolder[] = "superseded";

/* A file is ours if its head holds the mark. */
static const struct {
  const char *name, *mark;
} kinds[KW_OUTPUT_FILES] = {[KW_OPTIONS_FILE] = {"run.opts", "# The options of a run of knotwork "},
                            [KW_HISTORY_FILE] = {"history.csv", "step,dofs,cells,levels,marked,estimator,"},
                            [KW_SOLUTION_FILE] = {"solution.h5", "format_version"},
                            [KW_PROBES_FILE] = {"probes.csv", ",u,du/dx"},
                            [KW_PROFILE_FILE] = {"probe-line.csv", ",u,du/dx"},
                            [KW_QUANTITIES_FILE] = {"quantities.csv", "name,value,lower,upper,guaranteed"},
                            [KW_SWEEP_FILE] = {"sweep.csv", ",step,dofs,levels,estimator,"},
                            [KW_DOMAIN_FILE] = {"geometry.html", "Knotwork</title>"},
                            [KW_REPORT_FILE] = {"report.html", "Knotwork</title>"},
                            [KW_FIELD_DATA_FILE] = {"field.h5", NULL},
                            [KW_FIELD_FILE] = {"field.xdmf", "<Grid Name=\"knotwork\""}};

KwFolder KwFolderOf(KwSettings settings)
{
  return (KwFolder){.path = KwSettingsString(settings, "-output"), .settings = settings};
}

KwPath KwFolderPath(const KwFolder *folder, KwOutputFile file)
{
  return KwPathJoin(folder->path, kinds[file].name);
}

static bool AreOneFile(const char path[], const char other[])
{
  struct stat a, b;

  return !stat(path, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool KwFolderHolds(const KwFolder *folder, KwOutputFile file, const char path[])
{
  return path && AreOneFile(KwFolderPath(folder, file).text, path);
}

/* A link or a pipe is the user's arrangement, and is written through. */
static bool IsPlainFile(const char path[])
{
  struct stat status;

  return !lstat(path, &status) && S_ISREG(status.st_mode);
}

static bool IsRead(const KwFolder *folder, const char path[])
{
  for (KwSettingsItem item = {0}; KwSettingsNext(folder->settings, &item);)
    if (item.value[0] == '/' && AreOneFile(item.value, path)) return true;
  return false;
}

static bool HeadHolds(const char path[], const char mark[])
{
  char head[4096];
  FILE *stream = fopen(path, "rb");

  if (!stream) return false;
  const size_t length = fread(head, 1, sizeof head, stream);
  (void)fclose(stream);
  for (size_t at = 0; at + strlen(mark) <= length; at++)
    if (!memcmp(head + at, mark, strlen(mark))) return true;
  return false;
}

/* field.h5 is known by its index. */
static bool IsOurs(const char place[], KwOutputFile file)
{
  const KwOutputFile marked = file == KW_FIELD_DATA_FILE ? KW_FIELD_FILE : file;

  return IsPlainFile(KwPathJoin(place, kinds[file].name).text) &&
         HeadHolds(KwPathJoin(place, kinds[marked].name).text, kinds[marked].mark);
}

static bool IsSpent(const KwFolder *folder, const char place[], KwOutputFile file)
{
  return IsOurs(place, file) && !IsRead(folder, KwPathJoin(place, kinds[file].name).text);
}

/* Such as 1-probes.csv, which no later run replaces. */
static KwPath FindFreePath(const char place[], KwOutputFile file)
{
  for (int number = 1;; number++) {
    char name[64];
    (void)snprintf(name, sizeof name, "%d-%s", number, kinds[file].name);
    if (access(KwPathJoin(place, name).text, F_OK)) return KwPathJoin(place, name);
  }
}

static PetscErrorCode MoveAside(KwFolder *folder, KwOutputFile file)
{
  const KwPath path = KwFolderPath(folder, file), place = KwPathJoin(folder->path, subfolder);
  const KwPath namesake = KwPathJoin(place.text, kinds[file].name);
  const bool keeps_name = file != KW_SOLUTION_FILE && IsOurs(folder->path, file) &&
                          (access(namesake.text, F_OK) || IsSpent(folder, place.text, file));
  const KwPath target = keeps_name ? namesake : FindFreePath(place.text, file);

  folder->files[file].superseded = keeps_name && !IsRead(folder, path.text);
  PetscCall(
      KwRequireWritten((!mkdir(place.text, 0777) || errno == EEXIST) && !rename(path.text, target.text), target.text));
  if (!folder->files[file].superseded) KwPrint("Kept the old %s as %s\n", kinds[file].name, target.text);
  return 0;
}

/* By a second link, where the file system has them, so that a solution.h5 that is to be replaced is never missing. */
static PetscErrorCode KeepSolution(KwFolder *folder, bool is_replaced)
{
  const KwPath path = KwFolderPath(folder, KW_SOLUTION_FILE);
  const KwPath previous = KwPathJoin(folder->path, "solution.previous.h5");

  if (AreOneFile(path.text, previous.text) && !is_replaced) return KwRequireWritten(!unlink(path.text), path.text);
  if (AreOneFile(path.text, previous.text)) return 0;
  if (IsRead(folder, previous.text) || !IsOurs(folder->path, KW_SOLUTION_FILE))
    return MoveAside(folder, KW_SOLUTION_FILE);
  (void)unlink(previous.text);
  PetscCall(KwRequireWritten((is_replaced && !link(path.text, previous.text)) || !rename(path.text, previous.text),
                             previous.text));
  KwPrint("Kept the old solution as %s\n", previous.text);
  return 0;
}

PetscErrorCode KwFolderClaim(KwFolder *folder, KwOutputFile file)
{
  const KwPath path = KwFolderPath(folder, file);

  if (folder->files[file].claimed) return 0;
  folder->files[file].claimed = true;
  if (!IsPlainFile(path.text)) return 0;
  return file == KW_SOLUTION_FILE ? KeepSolution(folder, true) : MoveAside(folder, file);
}

PetscErrorCode KwFolderWrite(KwFolder *folder, KwOutputFile file, KwWriter write, const void *context)
{
  PetscCall(KwFolderClaim(folder, file));
  return KwFileWrite(KwFolderPath(folder, file).text, "w", write, context);
}

PetscErrorCode KwFolderSupersede(KwFolder *folder)
{
  for (KwOutputFile file = 0; file < KW_OUTPUT_FILES; file++)
    if (!folder->files[file].claimed && IsSpent(folder, folder->path, file))
      PetscCall(file == KW_SOLUTION_FILE ? KeepSolution(folder, false) : MoveAside(folder, file));
  return 0;
}

void KwFolderTidy(const KwFolder *folder)
{
  const KwPath place = KwPathJoin(folder->path, subfolder);
  int kept = 0;

  for (KwOutputFile file = 0; file < KW_OUTPUT_FILES; file++) {
    if (!folder->files[file].superseded) continue;
    if (!folder->files[file].claimed) KwPrint("%s %s", kept++ ? "," : "Moved an earlier run's", kinds[file].name);
    else if (!unlink(KwPathJoin(place.text, kinds[file].name).text)) (void)rmdir(place.text);
  }
  if (kept) KwPrint(" to %s\n", place.text);
}
