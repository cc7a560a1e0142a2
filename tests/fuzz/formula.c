/* Any text is either refused as bad input, or gives the same results alone and in a batch, and within its enclosures.
   The first byte chooses the dimension, the boundary and a set of outputs.
 */
#include "formula/formula.h"

#include <sanitizer/lsan_interface.h>

enum { POINTS = 19 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void Require(bool condition)
{
  if (!condition) abort();
}

static bool Same(double a, double b)
{
  return a == b || (isnan(a) && isnan(b));
}

static void CheckEvaluation(KwFormula formula, int dim, bool on_boundary, unsigned wanted)
{
  static const double samples[POINTS + KW_INPUTS] = {0,     0,        0,   1, -1,   0.5,  1e-17, -2.5,
                                                     1e300, INFINITY, NAN, 3, 0.25, -0.0, 7};
  const int chosen = (int)wanted % POINTS;
  const double *all_in[KW_INPUTS] = {NULL}, *one_in[KW_INPUTS] = {NULL};
  double all[KW_OUTPUTS][POINTS], one[KW_OUTPUTS], *all_out[KW_OUTPUTS], *one_out[KW_OUTPUTS], constant;

  for (int k = 0; k < KW_INPUTS; k++) {
    if (k % KW_MAX_DIM >= dim || (k >= KW_IN_NORMAL && !on_boundary)) continue;
    all_in[k] = samples + k;
    one_in[k] = samples + k + chosen;
  }
  for (int k = 0; k < KW_OUTPUTS; k++) {
    all_out[k] = all[k];
    one_out[k] = wanted >> k & 1 ? &one[k] : NULL;
  }
  Require(!KwFormulaEvaluate(formula, 1, one_in, one_out));
  Require(!KwFormulaEvaluate(formula, POINTS, all_in, all_out));
  for (int k = 0; k < KW_OUTPUTS; k++) Require(!one_out[k] || Same(one[k], all[k][chosen]));
  for (int d = dim; d < KW_MAX_DIM; d++) Require(all[KW_OUT_GRADIENT + d][chosen] == 0);
  if (KwFormulaIsConstant(formula, &constant))
    Require(Same(constant, all[KW_OUT_VALUE][chosen]) && !KwFormulaMayJump(formula));
}

/* The enclosure at a point holds what is computed there, and meets the enclosure on a box around it. */
static void CheckEnclosure(KwFormula formula)
{
  KwInterval point[KW_INPUTS], box[KW_INPUTS];
  const double *in[KW_INPUTS];
  double value, *out[KW_OUTPUTS] = {&value};
  KwEnclosure narrow, wide;

  for (int k = 0; k < KW_INPUTS; k++) {
    point[k] = KwIntervalOf(0.25 * k - 0.375);
    box[k] = (KwInterval){point[k].lower - 0.5, point[k].upper + 0.25, false};
    in[k] = &point[k].lower;
  }
  Require(!KwFormulaEvaluate(formula, 1, in, out));
  Require(!KwFormulaEnclose(formula, point, KW_ENCLOSE_VALUE, &narrow));
  Require(!KwFormulaEnclose(formula, box, KW_ENCLOSE_LAPLACIAN, &wide));
  const KwInterval here = narrow.row[KW_OUT_VALUE], around = wide.row[KW_OUT_VALUE];
  Require(KwIntervalHolds(here, value));
  Require((here.maybe_nan && around.maybe_nan) || !KwIntervalIsEmpty(KwIntervalClip(here, around)));
}

static void StartPetsc(void)
{
  __lsan_disable(); /* MPI's leaks are not ours */
  Require(!PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) && !PetscInitializeNoArguments());
  Require(!PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  __lsan_enable();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  if (!PetscInitializeCalled) StartPetsc();
  if (!size) return 0;
  const int dim = 1 + data[0] % KW_MAX_DIM;
  const bool on_boundary = data[0] >> KW_OUTPUTS & 1;
  char *text = strndup((const char *)data + 1, size - 1);
  KwFormula formula;

  Require(text != NULL);
  const PetscErrorCode status = KwFormulaCreate(text, dim, on_boundary, &formula);
  free(text);
  if (status) Require(status == PETSC_ERR_USER_INPUT && !formula && *KwLastError());
  else CheckEvaluation(formula, dim, on_boundary, data[0]);
  if (!status) CheckEnclosure(formula);
  Require(!KwFormulaDestroy(&formula));
  return 0;
}
