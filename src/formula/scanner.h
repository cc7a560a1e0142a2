/* The text of a formula, cut into numbers, names and symbols. */
#ifndef KW_FORMULA_SCANNER_H
#define KW_FORMULA_SCANNER_H

#include "base/base.h"

enum { KW_MAX_NAME_LENGTH = 63 };

typedef enum { KW_TOKEN_END, KW_TOKEN_NUMBER, KW_TOKEN_NAME, KW_TOKEN_SYMBOL, KW_TOKEN_PATH } KwTokenKind;

typedef struct {
  KwTokenKind kind;
  const char *start, *end;
  double number;
  bool splits_number;                /* a comma in the midst of digits, as in 0,5 */
  char text[KW_MAX_NAME_LENGTH + 1]; /* symbols in their usual spelling; long numbers cut short */
} KwToken;

typedef struct {
  const char *text;
  KwToken token; /* the current one */
} KwScanner;

/* Both read a token: the first, or the next. */
PetscErrorCode KwScannerStart(KwScanner *scanner, const char text[]);
PetscErrorCode KwScannerAdvance(KwScanner *scanner);

/* Whether the current token is this name, followed by '('. */
bool KwScannerSeesCall(const KwScanner *scanner, const char name[]);

/* Whether the current token is followed by a single '='. */
bool KwScannerSeesDefinition(const KwScanner *scanner);

/* Raise PETSC_ERR_USER_INPUT, with the column of `place` before the printf-style cause. */
PetscErrorCode KwScannerRefuse(const KwScanner *scanner, const char *place, const char format[], ...)
    __attribute__((format(printf, 3, 4)));

#endif
