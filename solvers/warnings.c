#include "solvers/warnings.h"

__attribute__((format(printf, 2, 0))) static PetscErrorCode Add(KwWarnings *warnings, const char format[],
                                                                va_list arguments)
{
  PetscCall(KwRealloc(warnings->count + 1, &warnings->list));
  KwWarning *warning = &warnings->list[warnings->count++];
  warning->format = format;
  (void)vsnprintf(warning->text, sizeof warning->text, format, arguments);
  return PetscFPrintf(warnings->comm, PETSC_STDERR, "warning: %s\n", warning->text);
}

PetscErrorCode KwWarn(KwWarnings *warnings, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode status = Add(warnings, format, arguments);
  va_end(arguments);
  return status;
}

PetscErrorCode KwWarnOnce(KwWarnings *warnings, const char format[], ...)
{
  va_list arguments;

  for (PetscInt i = 0; i < warnings->count; i++)
    if (!strcmp(warnings->list[i].format, format)) return 0;
  va_start(arguments, format);
  const PetscErrorCode status = Add(warnings, format, arguments);
  va_end(arguments);
  return status;
}

PetscErrorCode KwWarningsDestroy(KwWarnings *warnings)
{
  warnings->count = 0;
  return PetscFree(warnings->list);
}
