/* What the names in a formula mean: functions, variables, constants and the user's definitions. */
#ifndef KW_FORMULA_NAMES_H
#define KW_FORMULA_NAMES_H

#include "formula/graph.h"
#include "formula/scanner.h"

enum { KW_MAX_ARGUMENTS = 32, KW_MAX_DEFINITIONS = 2000 };

typedef struct {
  const char *name;
  KwOperation operation;
  int least_arguments, most_arguments;
} KwFunction;

/* NULL if there is none of that name. */
const KwFunction *KwFunctionFind(const char name[]);
KwExpr KwFunctionCall(const KwFunction *function, KwGraph *graph, int count, const KwExpr arguments[]);

typedef struct KwScope_ KwScope;

/* A scope with the built-in names, to be freed with PetscFree. */
PetscErrorCode KwScopeCreate(KwGraph *graph, int dim, bool on_boundary, KwScope **scope);

/* The value of the scanner's current name, or a refusal that says why it has none. */
PetscErrorCode KwScopeFind(const KwScope *scope, const KwScanner *scanner, KwExpr *expr);

/* Refuse the scanner's current name unless it may be defined; only a name that has passed may be. */
PetscErrorCode KwScopeCheckNew(const KwScope *scope, const KwScanner *scanner);
void KwScopeDefine(KwScope *scope, const char name[], KwExpr expr);

#endif
