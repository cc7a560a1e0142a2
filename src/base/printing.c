#include "base/printing.h"

static KwEar current;
static PetscErrorCode (*undiverted)(FILE *, const char[], va_list);

/* PETSc's hook for all its printing. */
__attribute__((format(printf, 2, 0))) static PetscErrorCode Relay(FILE *stream, const char format[], va_list arguments)
{
  const bool is_warning = stream == PETSC_STDERR || stream == stderr;
  char *text = NULL;
  size_t length;

  if (!is_warning && stream != PETSC_STDOUT && stream != stdout) return undiverted(stream, format, arguments);
  FILE *memory = open_memstream(&text, &length);
  if (!memory) return PETSC_ERR_MEM;
  const bool printed = vfprintf(memory, format, arguments) >= 0, complete = !fclose(memory) && printed;
  if (complete) current.hear(is_warning ? PETSC_TRUE : PETSC_FALSE, text, current.context);
  free(text);
  return complete ? 0 : PETSC_ERR_MEM;
}

void KwPrint(const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  if (current.hear) (void)Relay(stdout, format, arguments);
  else (void)vprintf(format, arguments);
  va_end(arguments);
}

KwEar KwDivertPrinting(KwEar ear)
{
  const KwEar previous = current;

  if (!previous.hear) undiverted = PetscVFPrintf;
  PetscVFPrintf = ear.hear ? Relay : undiverted;
  current = ear;
  return previous;
}

bool KwPrintingIsDiverted(void)
{
  return current.hear;
}
