/* What a run says to its user. It goes to the terminal, unless a program that hosts the run listens. */
#ifndef KW_BASE_PRINTING_H
#define KW_BASE_PRINTING_H

#include "base/base.h"

/* printf. Not collective. */
void KwPrint(const char format[], ...) __attribute__((format(printf, 1, 2)));

typedef struct {
  void (*hear)(PetscBool is_warning, const char text[], void *context); /* NULL for the terminal */
  void *context;
} KwEar;

/* Send there what KwPrint and PETSc print on the standard output and the standard error. Returns the ear so far. */
KwEar KwDivertPrinting(KwEar ear);
bool KwPrintingIsDiverted(void);

#endif
