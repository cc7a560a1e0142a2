#include "program/startup.h"

#include <errno.h>

extern char **environ;

const char *KwLauncherRank(void)
{
  const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};

  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (getenv(names[i])) return getenv(names[i]);
  return NULL;
}

static bool AllRanksAreHere(void)
{
  const char *all = getenv("OMPI_COMM_WORLD_SIZE"), *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");

  return !KwLauncherRank() || (all && here && !strcmp(all, here));
}

/* On one machine OpenMPI need not search for networks, and without a launcher it needs no daemon. These take half a
   second. */
static void TuneEnvironment(void)
{
  (void)setenv("OPENBLAS_NUM_THREADS", "1", 0);
  if (AllRanksAreHere()) (void)setenv("OMPI_MCA_pml", "ob1", 0);
  if (KwLauncherRank()) return;
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  /* All such processes would share one session folder, and one that ends could remove it under one that starts. */
  (void)setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

/* When malloc fails, PETSc 3.18 raises the caller's line as the code, and its name as the message. */
static PetscErrorCode PassError(MPI_Comm comm, int line, const char function[], const char file[], PetscErrorCode code,
                                PetscErrorType type, const char message[], void *context)
{
  (void)comm, (void)line, (void)function, (void)file, (void)context;
  return type == PETSC_ERROR_INITIAL && errno == ENOMEM && message && !strchr(message, ' ') ? PETSC_ERR_MEM : code;
}

PetscErrorCode KwPushSilentErrors(void)
{
  return PetscPushErrorHandler(PassError, NULL);
}

PetscErrorCode KwStart(KwSettings settings)
{
  TuneEnvironment();
  PetscCall(KwSettingsInitializePetsc(settings));
  return KwPushSilentErrors();
}

/* The entries are shared, since setenv and unsetenv never free one. */
static char **CopyEnvironment(void)
{
  size_t count = 0;

  while (environ[count]) count++;
  char **copy = malloc((count + 1) * sizeof *copy);
  return copy ? memcpy(copy, environ, (count + 1) * sizeof *copy) : NULL;
}

/* MPI leaves variables behind that make a child process, and above all mpiexec, take itself for a part of this one. */
PetscErrorCode KwStartAsGuest(void)
{
  static char **host_environment;

  if (PetscInitializeCalled) return 0;
  host_environment = CopyEnvironment();
  if (!host_environment) return PETSC_ERR_MEM;
  KwSettings settings = KwSettingsRead(2, (const char *const[]){"knotwork", "-no_signal_handler"}, NULL);
  const PetscErrorCode status = KwStart(settings);
  KwSettingsDestroy(&settings);
  environ = host_environment;
  return status;
}
