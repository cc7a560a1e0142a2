#include "base/base.h"

const char *KwVersion(void)
{
  return KW_VERSION;
}

const char *KwLastError(void)
{
  const char *message = KwPetscMessage();
  return message ? message : "";
}

PetscErrorCode KwBlame(PetscErrorCode status, const char format[], ...)
{
  char place[KW_MESSAGE_SIZE], cause[KW_MESSAGE_SIZE];
  va_list arguments;

  if (!status) return 0;
  va_start(arguments, format);
  (void)vsnprintf(place, sizeof place, format, arguments);
  va_end(arguments);
  (void)snprintf(cause, sizeof cause, "%s", KwLastError());
  SETERRQ(PETSC_COMM_SELF, status, "%s: %s", place, cause);
}

PetscErrorCode KwAgree(MPI_Comm comm, PetscErrorCode status)
{
  struct {
    PetscErrorCode status;
    char message[KW_MESSAGE_SIZE];
  } failure = {status, ""};
  PetscMPIInt rank, size, first;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) return status;
  first = status ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) return status;
  (void)snprintf(failure.message, sizeof failure.message, "%s", KwLastError());
  PetscCallMPI(MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first, comm));
  SETERRQ(PETSC_COMM_SELF, failure.status, "%s", failure.message);
}
