/* The operations of formulas on intervals. */
#ifndef KW_FORMULA_RANGE_H
#define KW_FORMULA_RANGE_H

#include "formula/interval.h"
#include "formula/operation.h"

typedef struct {
  KwInterval value;
  KwRoughness roughness; /* of the operation itself on these operands; a pole counts as a jump */
  unsigned idle;         /* as bits, the operands on which the result does not depend here */
} KwRange;

/* Whether the operation turns on the sign of a - b. For KW_OP_MAX it is that of b - a. */
bool KwOperationCompares(KwOperation operation);

/* What an operation can give on members of a, b and c. One that compares has no third operand, and takes in its
   place whatever else is known about the difference, or else the whole line. */
KwRange KwOperationRange(KwOperation operation, KwInterval a, KwInterval b, KwInterval c);

#endif
