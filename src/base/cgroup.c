#include "base/cgroup.h"

#include "base/base.h"

typedef struct {
  const char *controller; /* as the membership names it */
  const char *subfolder, *limit_file;
} Version;

static const Version versions[] = {{"memory", "/memory", "memory.limit_in_bytes"}, {"", "", "memory.max"}};

/* Whether a list with commas holds the name. The empty list holds the empty name. */
static bool Holds(const char list[], const char name[])
{
  for (;; list++) {
    const size_t length = strcspn(list, ",");
    if (length == strlen(name) && !strncmp(list, name, length)) return true;
    list += length;
    if (!*list) return false;
  }
}

/* The path in the controller's line, "number:controllers:path"; the top group if there is no such line. */
static void FindGroup(const char membership[], const char controller[], char group[PETSC_MAX_PATH_LEN])
{
  FILE *file = fopen(membership, "r");
  char line[PETSC_MAX_PATH_LEN];

  *group = '\0';
  if (!file) return;
  while (fgets(line, sizeof line, file)) {
    char *controllers = strchr(line, ':'), *path = controllers ? strchr(++controllers, ':') : NULL;
    if (!path) continue;
    *path++ = '\0';
    if (Holds(controllers, controller))
      (void)snprintf(group, PETSC_MAX_PATH_LEN, "%.*s", (int)strcspn(path, "\n"), path);
  }
  (void)fclose(file);
}

/* A group without a limit has "max" there, or a huge number, or no such file. */
static double ReadLimit(const char mount[], const Version *version, const char group[])
{
  char path[2 * PETSC_MAX_PATH_LEN], line[32];

  (void)snprintf(path, sizeof path, "%s%s%s/%s", mount, version->subfolder, group, version->limit_file);
  FILE *file = fopen(path, "r");
  if (!file) return INFINITY;
  const double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
  (void)fclose(file);
  return limit > 0 ? limit : INFINITY;
}

/* Slurm limits a job, and runs its tasks some groups further down. A container may see its own group at the top, and
   no folder by that group's name. So every group on the way up counts. */
double KwControlGroupLimit(const char membership[], const char mount[])
{
  double limit = INFINITY;

  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(versions); v++) {
    char group[PETSC_MAX_PATH_LEN];

    FindGroup(membership, versions[v].controller, group);
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
      *end = '\0';
      limit = fmin(limit, ReadLimit(mount, &versions[v], group));
    }
  }
  return limit;
}
