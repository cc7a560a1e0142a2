/* The tables that a problem's formulas name. */
#ifndef KW_PROBLEM_TABLES_H
#define KW_PROBLEM_TABLES_H

#include "problem/problem.h"

/* Add them all to a shelf. */
PetscErrorCode KwProblemListTables(KwProblem problem, KwShelf *shelf);

/* Refuse a table that ends short of the domain, as seen on a lattice that includes the patches' sides. The Gauss points
   of a coarse mesh would not notice. */
PetscErrorCode KwProblemCheckTables(KwProblem problem);

#endif
