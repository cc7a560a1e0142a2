#include "geometry/draft.h"

PetscErrorCode KwDraftReadGismo(KwDraft *draft, const char text[])
{
  (void)draft, (void)text;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "G+Smo files cannot be read yet");
}
