/* The operator's product, formed from differences: row i gives the sum of a_ij (x_j - x_i), plus x_i times the row's
   true sum. So constants are annihilated exactly, however large the entries or the constant. */
#ifndef KW_SOLVERS_SYSTEM_DIFFERENCES_H
#define KW_SOLVERS_SYSTEM_DIFFERENCES_H

#include "solvers/system/operator.h"

/* A MatMult for the assembled operator's matrix. Collective. */
PetscErrorCode KwMultiplyDifferences(Mat matrix, Vec input, Vec output);

/* Have an AIJ matrix's MatMult work so, or as PETSc does again. Collective. */
PetscErrorCode KwOperatorUseDifferences(KwOperator *op, bool differences);

#endif
