/* A run from the program's options, within the test's own process and on all its ranks. */
#ifndef KW_TESTING_CONFIGURED_H
#define KW_TESTING_CONFIGURED_H

#include "testing.h"

#include <knotwork/solver.h>

KwSolver SolveConfigured(const char *const arguments[], int count);
#define SOLVE(...)                                                                                                     \
  SolveConfigured((const char *const[]){"", __VA_ARGS__}, COUNT(((const char *const[]){"", __VA_ARGS__})))

#endif
