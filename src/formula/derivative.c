/* Each node gets a gradient and a Laplacian from those of its operands, by the chain rule
     grad f(a) = f' grad a,   lap f(a) = f' lap a + f'' |grad a|^2,
   which costs much less than differentiating twice in each direction. */
#include "formula/derivative.h"

typedef struct {
  KwExpr gradient[KW_MAX_DIM], laplacian;
} Derivatives;

/* The partial derivatives of an operation f(a, b). Those left out are KW_ZERO. */
typedef struct {
  KwExpr a, aa, b, bb, ab;
} Partials;

/* Arithmetic in which KW_ZERO is an expression that is absent, so that it cancels even an infinite factor. */

static KwExpr Sum(KwGraph *g, KwExpr a, KwExpr b)
{
  if (a == KW_ZERO) return b;
  return b == KW_ZERO ? a : KwGraphBinary(g, KW_OP_ADD, a, b);
}

static KwExpr Difference(KwGraph *g, KwExpr a, KwExpr b)
{
  return KwGraphBinary(g, KW_OP_SUBTRACT, a, b);
}

static KwExpr Product(KwGraph *g, KwExpr a, KwExpr b)
{
  return a == KW_ZERO || b == KW_ZERO ? KW_ZERO : KwGraphBinary(g, KW_OP_MULTIPLY, a, b);
}

static KwExpr Scaled(KwGraph *g, double factor, KwExpr a)
{
  return Product(g, KwGraphConstant(g, factor), a);
}

static KwExpr Square(KwGraph *g, KwExpr a)
{
  return Product(g, a, a);
}

static KwExpr Quotient(KwGraph *g, KwExpr a, KwExpr b)
{
  return KwGraphBinary(g, KW_OP_DIVIDE, a, b);
}

static KwExpr Inverse(KwGraph *g, KwExpr a)
{
  return Quotient(g, KW_ONE, a);
}

/* Irrational factors are expressions too, so that an enclosure sees their rounding. */
static KwExpr Logarithm(KwGraph *g, double number)
{
  return KwGraphUnary(g, KW_OP_LOG, KwGraphConstant(g, number));
}

/* 1 - a^2, without cancellation near |a| = 1. */
static KwExpr OneMinusSquare(KwGraph *g, KwExpr a)
{
  return Product(g, Difference(g, KW_ONE, a), Sum(g, KW_ONE, a));
}

/* f = a^p. Dividing f by a is quicker than two more powers, and p - 1 is not rounded; a = 0 takes the limit. */
static Partials OfFixedPower(KwGraph *g, KwExpr f, KwExpr a, KwExpr p, double rounded_p)
{
  const KwExpr first = Quotient(g, f, a), second = Quotient(g, first, a);

  return (Partials){.a = Product(g, p, KwGraphSelect(g, a, first, KwGraphConstant(g, pow(0, rounded_p - 1)))),
                    .aa = Product(g, Product(g, p, Difference(g, p, KW_ONE)),
                                  KwGraphSelect(g, a, second, KwGraphConstant(g, pow(0, rounded_p - 2))))};
}

static Partials OfPower(KwGraph *g, KwExpr f, KwExpr a, KwExpr b)
{
  if (KwGraphIsConstant(g, b)) return OfFixedPower(g, f, a, b, g->nodes[b].value);
  const KwExpr b1 = Difference(g, b, KW_ONE), b2 = Difference(g, b1, KW_ONE), log_a = KwGraphUnary(g, KW_OP_LOG, a);
  const KwExpr lower = KwGraphBinary(g, KW_OP_POW, a, b1), fb = KwGraphBinary(g, KW_OP_CHAIN, log_a, f);

  return (Partials){.a = KwGraphBinary(g, KW_OP_CHAIN, lower, b),
                    .aa = KwGraphBinary(g, KW_OP_CHAIN, KwGraphBinary(g, KW_OP_POW, a, b2), Product(g, b, b1)),
                    .b = fb,
                    .bb = KwGraphBinary(g, KW_OP_CHAIN, log_a, fb),
                    .ab = KwGraphBinary(g, KW_OP_CHAIN, Sum(g, KW_ONE, Product(g, b, log_a)), lower)};
}

static Partials OfQuotient(KwGraph *g, KwExpr f, KwExpr b)
{
  const KwExpr fa = Inverse(g, b), fb = Scaled(g, -1, Product(g, f, fa));

  return (Partials){.a = fa, .b = fb, .bb = Scaled(g, -2, Product(g, fb, fa)), .ab = Scaled(g, -1, Square(g, fa))};
}

static Partials OfHypot(KwGraph *g, KwExpr f, KwExpr a, KwExpr b)
{
  const KwExpr inverse = Inverse(g, f), fa = Product(g, a, inverse), fb = Product(g, b, inverse);

  return (Partials){.a = fa,
                    .aa = Product(g, Square(g, fb), inverse),
                    .b = fb,
                    .bb = Product(g, Square(g, fa), inverse),
                    .ab = Scaled(g, -1, Product(g, Product(g, fa, fb), inverse))};
}

static Partials OfAngle(KwGraph *g, KwExpr a, KwExpr b)
{
  const KwExpr inverse = Inverse(g, Sum(g, Square(g, a), Square(g, b)));
  const KwExpr fa = Product(g, b, inverse), fb = Scaled(g, -1, Product(g, a, inverse));
  const KwExpr faa = Scaled(g, 2, Product(g, fa, fb));

  return (Partials){
      .a = fa, .aa = faa, .b = fb, .bb = Scaled(g, -1, faa), .ab = Difference(g, Square(g, fb), Square(g, fa))};
}

/* J_n' = (J_{n-1} - J_{n+1}) / 2, which unlike Bessel's equation holds at 0 too. */
static Partials OfBessel(KwGraph *g, KwExpr a, double order)
{
  KwExpr j[5];

  for (int i = 0; i < 5; i++) j[i] = KwGraphBinary(g, KW_OP_BESSEL, a, KwGraphConstant(g, order + i - 2));
  return (Partials){.a = Scaled(g, 0.5, Difference(g, j[1], j[3])),
                    .aa = Scaled(g, 0.25, Sum(g, Sum(g, j[0], j[4]), Scaled(g, -2, j[2])))};
}

/* f' = slope and f'' = factor * rate * slope, as for most functions of one argument. */
static Partials Growing(KwGraph *g, KwExpr slope, double factor, KwExpr rate)
{
  return (Partials){.a = slope, .aa = Product(g, Scaled(g, factor, rate), slope)};
}

static Partials OfLogarithm(KwGraph *g, KwExpr factor, KwExpr argument)
{
  const KwExpr inverse = Inverse(g, argument);

  return Growing(g, Product(g, factor, inverse), -1, inverse);
}

/* f' = factor / sqrt(q), where q = +-1 + sign a^2. */
static Partials OfArcSine(KwGraph *g, KwExpr a, double factor, KwExpr q, double sign)
{
  const KwExpr root = Inverse(g, KwGraphUnary(g, KW_OP_SQRT, q));

  return Growing(g, Scaled(g, factor, root), -sign, Product(g, a, Square(g, root)));
}

/* f' = 1 / q, where q = 1 + sign a^2. */
static Partials OfArcTangent(KwGraph *g, KwExpr a, KwExpr q, double sign)
{
  const KwExpr slope = Inverse(g, q);

  return Growing(g, slope, -2 * sign, Product(g, a, slope));
}

static Partials OfErrorFunction(KwGraph *g, KwExpr a, double sign)
{
  const KwExpr quarter_pi = KwGraphUnary(g, KW_OP_ATAN, KW_ONE);
  const KwExpr factor = Scaled(g, sign, Inverse(g, KwGraphUnary(g, KW_OP_SQRT, quarter_pi)));

  return Growing(g, Product(g, factor, KwGraphUnary(g, KW_OP_EXP, Scaled(g, -1, Square(g, a)))), -2, a);
}

static KwExpr SlopeOfLookup(KwGraph *g, KwNode node, unsigned slopes)
{
  KwLookup lookup = node.lookup;

  if (slopes & lookup.slopes || slopes >> lookup.table->grid.axes) return KW_ZERO;
  lookup.slopes |= slopes;
  return KwGraphLookup(g, lookup, node.operand[0], node.operand[1]);
}

static Partials OfLookup(KwGraph *g, KwNode node)
{
  return (Partials){.a = SlopeOfLookup(g, node, 1), .b = SlopeOfLookup(g, node, 2), .ab = SlopeOfLookup(g, node, 3)};
}

static KwExpr UnitWithSignOf(KwGraph *g, KwExpr a)
{
  return KwGraphBinary(g, KW_OP_COPYSIGN, KW_ONE, a);
}

static Partials OfOperation(KwGraph *g, KwExpr f)
{
  const KwExpr a = g->nodes[f].operand[0], b = g->nodes[f].operand[1];

  switch (g->nodes[f].operation) {
  case KW_OP_ADD: return (Partials){.a = KW_ONE, .b = KW_ONE};
  case KW_OP_SUBTRACT: return (Partials){.a = KW_ONE, .b = KwGraphConstant(g, -1)};
  case KW_OP_MULTIPLY: return (Partials){.a = b, .b = a, .ab = KW_ONE};
  case KW_OP_DIVIDE: return OfQuotient(g, f, b);
  case KW_OP_NEGATE: return (Partials){.a = KwGraphConstant(g, -1)};
  case KW_OP_SQUARE: return (Partials){.a = Scaled(g, 2, a), .aa = KwGraphConstant(g, 2)};
  case KW_OP_POW: return OfPower(g, f, a, b);
  case KW_OP_SQRT: return Growing(g, Scaled(g, 0.5, Inverse(g, f)), -0.5, Square(g, Inverse(g, f)));
  case KW_OP_CBRT: return OfFixedPower(g, f, a, Inverse(g, KwGraphConstant(g, 3)), 1.0 / 3);
  case KW_OP_HYPOT: return OfHypot(g, f, a, b);
  case KW_OP_EXP: return Growing(g, f, 1, KW_ONE);
  case KW_OP_EXP2: return Growing(g, Product(g, Logarithm(g, 2), f), 1, Logarithm(g, 2));
  case KW_OP_EXPM1: return Growing(g, KwGraphUnary(g, KW_OP_EXP, a), 1, KW_ONE);
  case KW_OP_LOG: return OfLogarithm(g, KW_ONE, a);
  case KW_OP_LOG2: return OfLogarithm(g, Inverse(g, Logarithm(g, 2)), a);
  case KW_OP_LOG10: return OfLogarithm(g, Inverse(g, Logarithm(g, 10)), a);
  case KW_OP_LOG1P: return OfLogarithm(g, KW_ONE, Sum(g, KW_ONE, a));
  case KW_OP_SIN: return (Partials){.a = KwGraphUnary(g, KW_OP_COS, a), .aa = Scaled(g, -1, f)};
  case KW_OP_COS: return (Partials){.a = Scaled(g, -1, KwGraphUnary(g, KW_OP_SIN, a)), .aa = Scaled(g, -1, f)};
  case KW_OP_TAN: return Growing(g, Sum(g, KW_ONE, Square(g, f)), 2, f);
  case KW_OP_ASIN: return OfArcSine(g, a, 1, OneMinusSquare(g, a), -1);
  case KW_OP_ACOS: return OfArcSine(g, a, -1, OneMinusSquare(g, a), -1);
  case KW_OP_ATAN: return OfArcTangent(g, a, Sum(g, KW_ONE, Square(g, a)), 1);
  case KW_OP_SINH: return (Partials){.a = KwGraphUnary(g, KW_OP_COSH, a), .aa = f};
  case KW_OP_COSH: return (Partials){.a = KwGraphUnary(g, KW_OP_SINH, a), .aa = f};
  case KW_OP_TANH: return Growing(g, OneMinusSquare(g, f), -2, f);
  case KW_OP_ASINH: return OfArcSine(g, a, 1, Sum(g, KW_ONE, Square(g, a)), 1);
  case KW_OP_ACOSH: return OfArcSine(g, a, 1, Scaled(g, -1, OneMinusSquare(g, a)), 1);
  case KW_OP_ATANH: return OfArcTangent(g, a, OneMinusSquare(g, a), -1);
  case KW_OP_ERF: return OfErrorFunction(g, a, 1);
  case KW_OP_ERFC: return OfErrorFunction(g, a, -1);
  case KW_OP_BESSEL: return OfBessel(g, a, g->nodes[b].value);
  case KW_OP_LOOKUP: return OfLookup(g, g->nodes[f]);
  case KW_OP_ABS: return (Partials){.a = UnitWithSignOf(g, a)};
  case KW_OP_COPYSIGN: return (Partials){.a = Product(g, UnitWithSignOf(g, a), UnitWithSignOf(g, b))};
  case KW_OP_ATAN2: return OfAngle(g, a, b);
  case KW_OP_MOD:
  case KW_OP_FMOD:
    return (Partials){.a = KW_ONE, .b = KwGraphUnary(g, KW_OP_ROUND, Quotient(g, Difference(g, f, a), b))};
  default: return (Partials){0}; /* constant, or constant in pieces */
  }
}

/* A piecewise operand may rest on a singular point of f, as in max(x,0)^1.5. There its derivative 0 must win. */
static KwExpr Link(KwGraph *g, KwExpr outer, KwExpr inner, bool piecewise)
{
  if (piecewise && inner != KW_ZERO && !KwGraphIsConstant(g, outer)) return KwGraphBinary(g, KW_OP_CHAIN, outer, inner);
  return Product(g, outer, inner);
}

/* The operator of second order: the Laplacian, or in its place the derivative by coordinates i and j. */
typedef struct {
  bool is_laplacian;
  int i, j;
} Operator;

static KwExpr Dot(KwGraph *g, Operator second, Derivatives a, Derivatives b)
{
  KwExpr sum = KW_ZERO;

  if (!second.is_laplacian) {
    const KwExpr one = Product(g, a.gradient[second.i], b.gradient[second.j]);
    const KwExpr other = Product(g, a.gradient[second.j], b.gradient[second.i]);
    return one == other ? one : Scaled(g, 0.5, Sum(g, one, other));
  }
  for (int d = 0; d < KW_MAX_DIM; d++) sum = Sum(g, sum, Product(g, a.gradient[d], b.gradient[d]));
  return sum;
}

static Derivatives ChainRule(KwGraph *g, Operator second, KwExpr expr, Derivatives a, Derivatives b)
{
  const Partials f = OfOperation(g, expr);
  const bool piecewise = g->nodes[expr].roughness != KW_SMOOTH;
  Derivatives result;

  for (int d = 0; d < KW_MAX_DIM; d++)
    result.gradient[d] = Sum(g, Link(g, f.a, a.gradient[d], piecewise), Link(g, f.b, b.gradient[d], piecewise));
  result.laplacian = Sum(g, Link(g, f.a, a.laplacian, piecewise), Link(g, f.b, b.laplacian, piecewise));
  if (f.aa != KW_ZERO) result.laplacian = Sum(g, result.laplacian, Link(g, f.aa, Dot(g, second, a, a), piecewise));
  if (f.bb != KW_ZERO) result.laplacian = Sum(g, result.laplacian, Link(g, f.bb, Dot(g, second, b, b), piecewise));
  if (f.ab != KW_ZERO)
    result.laplacian = Sum(g, result.laplacian, Link(g, f.ab, Scaled(g, 2, Dot(g, second, a, b)), piecewise));
  return result;
}

static KwExpr Either(KwGraph *g, KwExpr condition, KwExpr a, KwExpr b)
{
  return a == b ? a : KwGraphSelect(g, condition, a, b);
}

static Derivatives Branch(KwGraph *g, KwExpr condition, Derivatives a, Derivatives b)
{
  Derivatives result = {.laplacian = Either(g, condition, a.laplacian, b.laplacian)};

  for (int d = 0; d < KW_MAX_DIM; d++) result.gradient[d] = Either(g, condition, a.gradient[d], b.gradient[d]);
  return result;
}

static Derivatives OfNode(KwGraph *g, Operator second, KwExpr expr, const Derivatives known[])
{
  const KwNode node = g->nodes[expr];
  const KwExpr a = node.operand[0], b = node.operand[1], c = node.operand[2];
  Derivatives result = {0};

  switch (node.operation) {
  case KW_OP_CONSTANT: return result;
  case KW_OP_INPUT:
    if (node.value < KW_IN_NORMAL) result.gradient[(int)node.value - KW_IN_POINT] = KW_ONE;
    return result;
  case KW_OP_SELECT: return Branch(g, a, known[b], known[c]);
  case KW_OP_MIN: return Branch(g, KwGraphBinary(g, KW_OP_LESS, a, b), known[a], known[b]);
  case KW_OP_MAX: return Branch(g, KwGraphBinary(g, KW_OP_LESS, b, a), known[a], known[b]);
  default:
    /* sqrt(u)^2 is smooth at u = 0, where its factors are not. */
    if (node.operation == KW_OP_SQUARE && g->nodes[a].operation == KW_OP_SQRT) return known[g->nodes[a].operand[0]];
    return ChainRule(g, second, expr, known[a], known[b]);
  }
}

static PetscErrorCode Differentiate(KwGraph *graph, Operator second, int count, KwRows rows[])
{
  const int size = graph->count;
  Derivatives *known;
  bool *needed;

  PetscCall(PetscCalloc2(size, &known, size, &needed));
  for (int i = 0; i < count; i++) needed[rows[i].expr[KW_OUT_VALUE]] = true;
  KwGraphMarkOperands(graph, needed);
  for (KwExpr expr = 0; expr < size; expr++)
    if (needed[expr]) known[expr] = OfNode(graph, second, expr, known);
  for (int i = 0; i < count; i++) {
    const Derivatives *found = &known[rows[i].expr[KW_OUT_VALUE]];

    for (int d = 0; d < KW_MAX_DIM; d++) rows[i].expr[KW_OUT_GRADIENT + d] = found->gradient[d];
    rows[i].expr[KW_OUT_LAPLACIAN] = found->laplacian;
  }
  PetscCall(PetscFree2(known, needed));
  return graph->status;
}

PetscErrorCode KwDifferentiate(KwGraph *graph, int count, KwRows rows[])
{
  return Differentiate(graph, (Operator){.is_laplacian = true}, count, rows);
}

PetscErrorCode KwDifferentiateTwice(KwGraph *graph, KwExpr expr, int i, int j, KwExpr *derivative)
{
  KwRows rows = {{[KW_OUT_VALUE] = expr}};

  PetscCall(Differentiate(graph, (Operator){.i = i, .j = j}, 1, &rows));
  *derivative = rows.expr[KW_OUT_LAPLACIAN];
  return 0;
}
