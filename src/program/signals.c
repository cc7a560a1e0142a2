#include "program/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

static const int harmless[] = {SIGHUP, SIGPIPE};
static struct sigaction inherited[sizeof harmless / sizeof *harmless];
static _Atomic(KwSolver) target;
static atomic_llong first_signal; /* its time in milliseconds, or 0 */

/* Tools such as timeout send one signal twice, which is no request to hurry. */
static void Interrupt(int number)
{
  KwSolver solver = target;
  struct timespec clock;

  (void)clock_gettime(CLOCK_MONOTONIC, &clock);
  const long long now = 1 + 1000LL * clock.tv_sec + clock.tv_nsec / 1000000;
  if (!first_signal) first_signal = now;
  if (solver) KwSolverInterrupt(solver);
  if (now - first_signal < 1000) return;
  (void)signal(number, SIG_DFL);
  (void)raise(number);
}

void KwSignalsRemember(void)
{
  for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++) (void)sigaction(harmless[i], NULL, &inherited[i]);
}

void KwSignalsCatch(void)
{
  const struct sigaction action = {.sa_handler = Interrupt, .sa_flags = SA_RESTART};

  for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++) (void)sigaction(harmless[i], &inherited[i], NULL);
  (void)sigaction(SIGINT, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
  (void)signal(SIGXFSZ, SIG_IGN); /* a file that is too large then fails as on a full disk */
}

void KwSignalsAim(KwSolver solver)
{
  target = solver;
  if (solver && first_signal) KwSolverInterrupt(solver);
}

PetscErrorCode KwSignalsCame(MPI_Comm comm, bool *came)
{
  *came = first_signal != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, came, 1, MPI_C_BOOL, MPI_LOR, comm));
  return 0;
}
