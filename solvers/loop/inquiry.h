/* The work on one quantity that has a dual problem, for the current solution. All is collective. */
#ifndef KW_SOLVERS_LOOP_INQUIRY_H
#define KW_SOLVERS_LOOP_INQUIRY_H

#include "solvers/solver.h"

/* Solve the dual problem, with the step's operator or else a new one, and estimate the quantity's error. The work is
   timed as the phases of a step, or if it is an `afterthought`, as that of the bound. */
PetscErrorCode KwInquirySolve(KwSolver solver, const char name[], bool afterthought, KwInquiry *inquiry);

/* The indicators that share out an unexplained radius: the primal ones, or else the dual ones; NULL if both are down to
   rounding. */
const KwIndicators *KwInquiryGuide(KwSolver solver, const KwInquiry *inquiry);

/* Bring the error and its shares up to date with the indicators. */
PetscErrorCode KwInquiryWeigh(KwSolver solver, KwInquiry *inquiry);

/* The same, after a search for features of the dual data that the Gauss points miss. */
PetscErrorCode KwInquiryLookCloser(KwSolver solver, KwInquiry *inquiry);

/* Whether the bound can give it an interval. */
static inline bool KwInquiryIsProvable(const KwInquiry *inquiry)
{
  return inquiry->model != KW_LOCAL_PRODUCTS;
}

/* The value by a generous rule, of about so many evaluations on a small mesh, and by one with a point less. */
PetscErrorCode KwInquiryPairTwice(KwSolver solver, const KwInquiry *inquiry, PetscReal evaluations,
                                  KwPairing pairings[2]);

/* Give the result its value and its interval. The solution's certificate is needed only if it is provable. */
PetscErrorCode KwInquiryConclude(KwSolver solver, const KwInquiry *inquiry, KwCertificate certificate,
                                 KwResult *result);

/* A result with nothing found. */
KwResult KwResultEmpty(const char name[]);

#endif
