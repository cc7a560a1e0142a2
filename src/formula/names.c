#include "formula/names.h"

#include "base/spelling.h"

static const KwFunction functions[] = {{"sin", KW_OP_SIN, 1, 1},
                                       {"cos", KW_OP_COS, 1, 1},
                                       {"tan", KW_OP_TAN, 1, 1},
                                       {"asin", KW_OP_ASIN, 1, 1},
                                       {"acos", KW_OP_ACOS, 1, 1},
                                       {"atan", KW_OP_ATAN, 1, 1},
                                       {"sinh", KW_OP_SINH, 1, 1},
                                       {"cosh", KW_OP_COSH, 1, 1},
                                       {"tanh", KW_OP_TANH, 1, 1},
                                       {"asinh", KW_OP_ASINH, 1, 1},
                                       {"acosh", KW_OP_ACOSH, 1, 1},
                                       {"atanh", KW_OP_ATANH, 1, 1},
                                       {"exp", KW_OP_EXP, 1, 1},
                                       {"exp2", KW_OP_EXP2, 1, 1},
                                       {"expm1", KW_OP_EXPM1, 1, 1},
                                       {"log", KW_OP_LOG, 1, 1},
                                       {"ln", KW_OP_LOG, 1, 1},
                                       {"log2", KW_OP_LOG2, 1, 1},
                                       {"log10", KW_OP_LOG10, 1, 1},
                                       {"log1p", KW_OP_LOG1P, 1, 1},
                                       {"sqrt", KW_OP_SQRT, 1, 1},
                                       {"cbrt", KW_OP_CBRT, 1, 1},
                                       {"pow", KW_OP_POW, 2, 2},
                                       {"hypot", KW_OP_HYPOT, 2, 3},
                                       {"atan2", KW_OP_ATAN2, 2, 2},
                                       {"erf", KW_OP_ERF, 1, 1},
                                       {"erfc", KW_OP_ERFC, 1, 1},
                                       {"j0", KW_OP_BESSEL, 1, 1},
                                       {"j1", KW_OP_BESSEL, 1, 1},
                                       {"abs", KW_OP_ABS, 1, 1},
                                       {"fabs", KW_OP_ABS, 1, 1},
                                       {"min", KW_OP_MIN, 2, KW_MAX_ARGUMENTS},
                                       {"max", KW_OP_MAX, 2, KW_MAX_ARGUMENTS},
                                       {"fmin", KW_OP_MIN, 2, 2},
                                       {"fmax", KW_OP_MAX, 2, 2},
                                       {"mod", KW_OP_MOD, 2, 2},
                                       {"fmod", KW_OP_FMOD, 2, 2},
                                       {"floor", KW_OP_FLOOR, 1, 1},
                                       {"ceil", KW_OP_CEIL, 1, 1},
                                       {"round", KW_OP_ROUND, 1, 1},
                                       {"trunc", KW_OP_TRUNC, 1, 1},
                                       {"sign", KW_OP_SIGN, 1, 1},
                                       {"copysign", KW_OP_COPYSIGN, 2, 2}};

const KwFunction *KwFunctionFind(const char name[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(functions); i++)
    if (strcmp(name, functions[i].name) == 0) return &functions[i];
  return NULL;
}

/* Not hypot(hypot(x,y),z), which has no gradient on the z axis. */
static KwExpr Length(KwGraph *graph, const KwExpr components[3])
{
  KwExpr sum = KwGraphUnary(graph, KW_OP_SQUARE, components[0]);

  for (int i = 1; i < 3; i++)
    sum = KwGraphBinary(graph, KW_OP_ADD, sum, KwGraphUnary(graph, KW_OP_SQUARE, components[i]));
  return KwGraphUnary(graph, KW_OP_SQRT, sum);
}

KwExpr KwFunctionCall(const KwFunction *function, KwGraph *graph, int count, const KwExpr arguments[])
{
  const KwOperation operation = function->operation;
  KwExpr expr = arguments[0];

  if (operation == KW_OP_BESSEL)
    return KwGraphBinary(graph, operation, expr, KwGraphConstant(graph, function->name[1] - '0'));
  if (operation == KW_OP_HYPOT && count == 3) return Length(graph, arguments);
  if (count == 1) return KwGraphUnary(graph, operation, expr);
  for (int i = 1; i < count; i++) expr = KwGraphBinary(graph, operation, expr, arguments[i]);
  return expr;
}

enum { BUILT_IN_NAMES = KW_INPUTS + 2 };

/* The inputs come first, in the order of their rows. */
struct KwScope_ {
  int dim, count;
  bool on_boundary;
  struct {
    char name[KW_MAX_NAME_LENGTH + 1];
    KwExpr expr;
  } entries[BUILT_IN_NAMES + KW_MAX_DEFINITIONS];
};

void KwScopeDefine(KwScope *scope, const char name[], KwExpr expr)
{
  memcpy(scope->entries[scope->count].name, name, strlen(name) + 1);
  scope->entries[scope->count++].expr = expr;
}

PetscErrorCode KwScopeCreate(KwGraph *graph, int dim, bool on_boundary, KwScope **scope)
{
  static const char *const inputs[KW_INPUTS] = {"x", "y", "z", "nx", "ny", "nz"};

  PetscCall(PetscNew(scope));
  (*scope)->dim = dim;
  (*scope)->on_boundary = on_boundary;
  for (int row = 0; row < KW_INPUTS; row++) KwScopeDefine(*scope, inputs[row], KwGraphInput(graph, row));
  KwScopeDefine(*scope, "pi", KwGraphConstant(graph, M_PI));
  KwScopeDefine(*scope, "e", KwGraphConstant(graph, M_E));
  return 0;
}

/* -1 if the name is unknown. */
static int Position(const KwScope *scope, const char name[])
{
  for (int i = 0; i < scope->count; i++)
    if (strcmp(name, scope->entries[i].name) == 0) return i;
  return -1;
}

static bool IsAvailable(const KwScope *scope, int position)
{
  return position >= KW_INPUTS ||
         (position % KW_MAX_DIM < scope->dim && (position < KW_IN_NORMAL || scope->on_boundary));
}

static void KeepNearer(const char name[], const char candidate[], const char **nearest, size_t *distance)
{
  const size_t edits = KwEditDistance(name, candidate);

  if (edits >= *distance) return;
  *nearest = candidate;
  *distance = edits;
}

/* NULL if more than half of the name would have to change. */
static const char *NearestName(const KwScope *scope, const char name[])
{
  const char *nearest = NULL;
  size_t distance = strlen(name) / 2 + 1;

  for (int i = 0; i < scope->count; i++)
    if (IsAvailable(scope, i)) KeepNearer(name, scope->entries[i].name, &nearest, &distance);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(functions); i++)
    KeepNearer(name, functions[i].name, &nearest, &distance);
  return nearest;
}

static PetscErrorCode RefuseUnknown(const KwScope *scope, const KwScanner *scanner)
{
  const char *name = scanner->token.text, *place = scanner->token.start, *nearest = NearestName(scope, name);

  for (int i = 0; i < scope->count; i++) {
    const char *factor = scope->entries[i].name;
    const size_t length = strlen(factor);

    if (strncmp(name, factor, length) == 0 && Position(scope, name + length) >= 0)
      return KwScannerRefuse(scanner, place, "unknown name '%s'; did you mean %s*%s?", name, factor, name + length);
  }
  if (nearest) return KwScannerRefuse(scanner, place, "unknown name '%s'; did you mean '%s'?", name, nearest);
  return KwScannerRefuse(scanner, place, "unknown name '%s'; define it first, as in %s = ...;", name, name);
}

PetscErrorCode KwScopeFind(const KwScope *scope, const KwScanner *scanner, KwExpr *expr)
{
  const char *name = scanner->token.text, *place = scanner->token.start;
  const int position = Position(scope, name);

  if (position < 0) return RefuseUnknown(scope, scanner);
  *expr = scope->entries[position].expr;
  if (IsAvailable(scope, position)) return 0;
  if (position % KW_MAX_DIM >= scope->dim)
    return KwScannerRefuse(scanner, place, "there is no '%s' in %dD", name, scope->dim);
  return KwScannerRefuse(scanner, place, "the normal '%s' is known only in boundary data", name);
}

PetscErrorCode KwScopeCheckNew(const KwScope *scope, const KwScanner *scanner)
{
  const char *name = scanner->token.text, *place = scanner->token.start;
  const int position = Position(scope, name);

  if (position >= BUILT_IN_NAMES) return KwScannerRefuse(scanner, place, "'%s' is already defined", name);
  if (position >= 0 || KwFunctionFind(name))
    return KwScannerRefuse(scanner, place, "'%s' is built in and cannot be redefined; to compare, write ==", name);
  if (scope->count == BUILT_IN_NAMES + KW_MAX_DEFINITIONS)
    return KwScannerRefuse(scanner, place, "more than %d definitions", KW_MAX_DEFINITIONS);
  return 0;
}
