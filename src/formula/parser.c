/* formula    = {name "=" expression ";"} expression [";"]
   expression = operand {infix operand} ["?" expression ":" expression]
   operand    = ("+" | "-" | "!") operand | primary ["^" operand]
   primary    = number | name | name "(" expression {"," expression} ")" | "(" expression ")"
              | "table" "(" path "," expression ["," expression] ")" */
#include "formula/parser.h"

#include "formula/names.h"
#include "formula/scanner.h"
#include "formula/table/paths.h"

typedef struct {
  KwScanner scanner;
  KwGraph *graph;
  KwScope *scope;
  const KwShelf *kept;
  KwShelf *tables;
  int depth;
} Parser;

typedef enum { DISJUNCTION, CONJUNCTION, COMPARISON, SUM, PRODUCT } Precedence;

typedef struct {
  const char *symbol;
  Precedence precedence;
  KwOperation operation;
  bool mirrored;
} Infix;

static const Infix infixes[] = {{"||", DISJUNCTION, KW_OP_OR, false},
                                {"&&", CONJUNCTION, KW_OP_AND, false},
                                {"<", COMPARISON, KW_OP_LESS, false},
                                {">", COMPARISON, KW_OP_LESS, true},
                                {"<=", COMPARISON, KW_OP_LESS_EQUAL, false},
                                {">=", COMPARISON, KW_OP_LESS_EQUAL, true},
                                {"==", COMPARISON, KW_OP_EQUAL, false},
                                {"!=", COMPARISON, KW_OP_UNEQUAL, false},
                                {"+", SUM, KW_OP_ADD, false},
                                {"-", SUM, KW_OP_SUBTRACT, false},
                                {"*", PRODUCT, KW_OP_MULTIPLY, false},
                                {"/", PRODUCT, KW_OP_DIVIDE, false}};

#define REFUSE_AT(parser, place, ...) KwScannerRefuse(&(parser)->scanner, place, __VA_ARGS__)
#define REFUSE(parser, ...) REFUSE_AT(parser, (parser)->scanner.token.start, __VA_ARGS__)

static PetscErrorCode ParseExpression(Parser *parser, KwExpr *expr);
static PetscErrorCode ParseOperand(Parser *parser, KwExpr *expr);

static bool Sees(const Parser *parser, const char symbol[])
{
  return strcmp(parser->scanner.token.text, symbol) == 0;
}

static bool AtEnd(const Parser *parser)
{
  return parser->scanner.token.kind == KW_TOKEN_END;
}

static PetscErrorCode Advance(Parser *parser)
{
  return KwScannerAdvance(&parser->scanner);
}

/* Pass the current symbol, and parse what it opens. All recursion goes through here, which bounds the stack. */
static PetscErrorCode Descend(Parser *parser, PetscErrorCode (*parse)(Parser *, KwExpr *), KwExpr *expr)
{
  if (parser->depth == KW_MAX_FORMULA_DEPTH) return REFUSE(parser, "nested more than %d deep", KW_MAX_FORMULA_DEPTH);
  parser->depth++;
  PetscCall(Advance(parser));
  PetscCall(parse(parser, expr));
  parser->depth--;
  return 0;
}

/* An expression has ended at a token that cannot follow it: say what the likely mistake is. */
static PetscErrorCode RefuseSequel(const Parser *parser, const char expected[])
{
  const KwToken *token = &parser->scanner.token;

  if (AtEnd(parser)) return REFUSE(parser, "the formula ends where %s is expected", expected);
  if (KwScannerSeesDefinition(&parser->scanner))
    return REFUSE(parser, "missing ';' before the definition of '%s'", token->text);
  if (token->kind != KW_TOKEN_SYMBOL || Sees(parser, "("))
    return REFUSE(parser, "missing operator before '%s'; a product needs *, as in 2*x", token->text);
  if (Sees(parser, "=")) return REFUSE(parser, "'=' defines a name; to compare, write ==");
  if (token->splits_number) return REFUSE(parser, "decimal comma; write a point, as in 0.5");
  return REFUSE(parser, "unexpected '%s' where %s is expected", token->text, expected);
}

static PetscErrorCode Close(Parser *parser, const char *opening)
{
  if (AtEnd(parser) || Sees(parser, ";")) return REFUSE_AT(parser, opening, "this '(' is never closed");
  return Sees(parser, ")") ? Advance(parser) : RefuseSequel(parser, "')'");
}

static PetscErrorCode CheckArguments(const Parser *parser, const KwFunction *function, const char *name, int count,
                                     const char *doubtful_comma)
{
  const int least = function->least_arguments, most = function->most_arguments;

  if (count > least && doubtful_comma)
    return REFUSE_AT(parser, doubtful_comma, "decimal comma? Write a point, as in 0.5%s",
                     count <= most ? ", or a space after a comma between arguments" : "");
  if (count >= least && count <= most) return 0;
  const char *bound = least == most ? "" : count < least ? "at least " : "at most ";
  const int limit = count < least ? least : most;
  return REFUSE_AT(parser, name, "%s takes %s%d argument%s, not %d", function->name, bound, limit,
                   limit == 1 ? "" : "s", count);
}

static PetscErrorCode ParseCall(Parser *parser, const KwFunction *function, KwExpr *expr)
{
  const char *name = parser->scanner.token.start, *doubtful_comma = NULL;
  KwExpr arguments[KW_MAX_ARGUMENTS];
  int count = 0;

  PetscCall(Advance(parser));
  if (!Sees(parser, "("))
    return REFUSE_AT(parser, name, "%s is a function; its arguments go in parentheses right after it", function->name);
  const char *opening = parser->scanner.token.start;
  do {
    if (parser->scanner.token.splits_number) doubtful_comma = parser->scanner.token.start;
    PetscCall(Descend(parser, ParseExpression, &arguments[PetscMin(count, KW_MAX_ARGUMENTS - 1)]));
    count++;
  } while (Sees(parser, ","));
  PetscCall(Close(parser, opening));
  PetscCall(CheckArguments(parser, function, name, count, doubtful_comma));
  *expr = KwFunctionCall(function, parser->graph, count, arguments);
  return 0;
}

static bool IsCoordinate(const KwGraph *graph, KwExpr expr, char letter)
{
  return graph->nodes[expr].operation == KW_OP_INPUT && graph->nodes[expr].value == KW_IN_POINT + letter - 'x';
}

/* Whether the header names the arguments, which are plain coordinates, in the other order. */
static bool IsCrossed(const KwGraph *graph, const char letters[], const KwExpr arguments[])
{
  return letters[0] && letters[1] && IsCoordinate(graph, arguments[0], letters[1]) &&
         IsCoordinate(graph, arguments[1], letters[0]);
}

static PetscErrorCode FetchTable(Parser *parser, const KwLookupTable **table)
{
  char path[PETSC_MAX_PATH_LEN];

  if (!KwScanQuotedPath(parser->scanner.token.start, path) || !*path)
    return REFUSE(parser, "a table's file comes first, in quotes, as in table('data.csv', x)");
  return KwShelfFetch(parser->tables, parser->kept, path, table);
}

static PetscErrorCode ParseTable(Parser *parser, KwExpr *expr)
{
  const char *name = parser->scanner.token.start;
  KwExpr arguments[KW_TABLE_AXES] = {KW_ZERO, KW_ZERO};
  const KwLookupTable *table = NULL;
  int count = 0;

  PetscCall(Advance(parser));
  const char *opening = parser->scanner.token.start;
  PetscCall(Advance(parser));
  PetscCall(FetchTable(parser, &table));
  PetscCall(Advance(parser));
  for (; Sees(parser, ","); count++) {
    if (parser->scanner.token.splits_number)
      return REFUSE(parser, "decimal comma? Write a point, as in 0.5, or a space after a comma between arguments");
    PetscCall(Descend(parser, ParseExpression, &arguments[PetscMin(count, KW_TABLE_AXES - 1)]));
  }
  PetscCall(Close(parser, opening));
  if (count != table->grid.axes) // NOLINT(clang-analyzer-core.NullDereference): a refusal has returned
    return REFUSE_AT(parser, name, "%s has %s after its name, not %d", table->name,
                     table->grid.axes == 1 ? "two columns, a place and a value, so it takes 1 argument"
                                           : "more than two columns and is read as a grid, so it takes 2 arguments",
                     count);
  if (count == 1 && table->letters[1] == 'x' && table->letters[0] != 'x' &&
      IsCoordinate(parser->graph, arguments[0], 'x'))
    return REFUSE_AT(parser, name,
                     "the header of %s has x second; put the argument's column first, and the value's last",
                     table->name);
  const bool crossed = count == 2 && IsCrossed(parser->graph, table->letters, arguments);
  *expr = KwGraphLookup(parser->graph, (KwLookup){.table = table}, arguments[crossed], arguments[!crossed]);
  return 0;
}

static PetscErrorCode ParsePrimary(Parser *parser, KwExpr *expr)
{
  const KwToken *token = &parser->scanner.token;

  if (KwScannerSeesCall(&parser->scanner, "table")) return ParseTable(parser, expr);
  if (token->kind == KW_TOKEN_NUMBER) {
    *expr = KwGraphConstant(parser->graph, token->number);
    return Advance(parser);
  }
  if (token->kind == KW_TOKEN_NAME) {
    const KwFunction *function = KwFunctionFind(token->text);

    if (function) return ParseCall(parser, function, expr);
    PetscCall(KwScopeFind(parser->scope, &parser->scanner, expr));
    return Advance(parser);
  }
  if (AtEnd(parser)) return REFUSE(parser, "the formula ends where a value is expected");
  if (!Sees(parser, "(")) return REFUSE(parser, "unexpected '%s' where a value is expected", token->text);
  const char *opening = token->start;
  PetscCall(Descend(parser, ParseExpression, expr));
  return Close(parser, opening);
}

static PetscErrorCode ParseOperand(Parser *parser, KwExpr *expr)
{
  const bool minus = Sees(parser, "-"), negation = Sees(parser, "!");

  if (minus || negation || Sees(parser, "+")) {
    PetscCall(Descend(parser, ParseOperand, expr));
    if (minus) *expr = KwGraphUnary(parser->graph, KW_OP_NEGATE, *expr);
    if (negation) *expr = KwGraphBinary(parser->graph, KW_OP_EQUAL, *expr, KW_ZERO);
    return 0;
  }
  PetscCall(ParsePrimary(parser, expr));
  if (!Sees(parser, "^")) return 0;
  KwExpr exponent = KW_ZERO;
  PetscCall(Descend(parser, ParseOperand, &exponent));
  *expr = KwGraphBinary(parser->graph, KW_OP_POW, *expr, exponent);
  return 0;
}

static const Infix *SeenInfix(const Parser *parser)
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(infixes); i++)
    if (Sees(parser, infixes[i].symbol)) return &infixes[i];
  return NULL;
}

/* Operands joined by operators of at least the given precedence. */
static PetscErrorCode ParseChain(Parser *parser, int precedence, KwExpr *expr)
{
  bool compared = false;

  PetscCall(ParseOperand(parser, expr));
  for (const Infix *infix; (infix = SeenInfix(parser)) && (int)infix->precedence >= precedence;) {
    KwExpr right = KW_ZERO;

    if (compared && infix->precedence == COMPARISON)
      return REFUSE(parser, "comparisons do not chain; write a < b && b < c");
    compared = infix->precedence == COMPARISON;
    PetscCall(Advance(parser));
    PetscCall(ParseChain(parser, (int)infix->precedence + 1, &right));
    *expr = infix->mirrored ? KwGraphBinary(parser->graph, infix->operation, right, *expr)
                            : KwGraphBinary(parser->graph, infix->operation, *expr, right);
  }
  return 0;
}

static PetscErrorCode ParseExpression(Parser *parser, KwExpr *expr)
{
  KwExpr if_true = KW_ZERO, if_false = KW_ZERO;

  PetscCall(ParseChain(parser, DISJUNCTION, expr));
  if (!Sees(parser, "?")) return 0;
  PetscCall(Descend(parser, ParseExpression, &if_true));
  if (!Sees(parser, ":")) return RefuseSequel(parser, "the ':' of c ? a : b");
  PetscCall(Descend(parser, ParseExpression, &if_false));
  *expr = KwGraphSelect(parser->graph, *expr, if_true, if_false);
  return 0;
}

static PetscErrorCode ParseDefinition(Parser *parser)
{
  const KwToken name = parser->scanner.token;
  KwExpr expr = KW_ZERO;

  PetscCall(KwScopeCheckNew(parser->scope, &parser->scanner));
  PetscCall(Advance(parser));
  PetscCall(Advance(parser));
  PetscCall(ParseExpression(parser, &expr));
  if (Sees(parser, ";")) PetscCall(Advance(parser));
  else if (!AtEnd(parser)) return RefuseSequel(parser, "';'");
  if (AtEnd(parser))
    return REFUSE(parser, "no value follows the definition; leave out '%s =', or end with '; %s'", name.text,
                  name.text);
  KwScopeDefine(parser->scope, name.text, expr);
  return 0;
}

static PetscErrorCode ParseFormula(Parser *parser, const char text[], KwExpr *root)
{
  PetscCall(KwScannerStart(&parser->scanner, text));
  if (AtEnd(parser)) return REFUSE(parser, "the formula is empty");
  while (KwScannerSeesDefinition(&parser->scanner)) PetscCall(ParseDefinition(parser));
  PetscCall(ParseExpression(parser, root));
  if (Sees(parser, ")")) return REFUSE(parser, "this ')' closes nothing");
  if (Sees(parser, ";")) {
    PetscCall(Advance(parser));
    if (!AtEnd(parser)) return REFUSE(parser, "text after the formula's value; only definitions may come before a ';'");
  }
  return AtEnd(parser) ? parser->graph->status : RefuseSequel(parser, "an operator");
}

PetscErrorCode KwParse(const char text[], int dim, bool on_boundary, const KwShelf *kept, KwShelf *tables,
                       KwGraph *graph, KwExpr *root)
{
  Parser parser = {.graph = graph, .kept = kept, .tables = tables};

  KwRequire(strlen(text) <= KW_MAX_FORMULA_LENGTH, "the formula is longer than %d characters", KW_MAX_FORMULA_LENGTH);
  PetscCall(KwScopeCreate(graph, dim, on_boundary, &parser.scope));
  const PetscErrorCode status = ParseFormula(&parser, text, root);
  PetscCall(PetscFree(parser.scope));
  return status;
}
