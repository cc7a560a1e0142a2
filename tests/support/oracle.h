/* The definitions of Actis, Morin and Pauletti, word for word, on every B-spline of a few levels. It shares no code
   with the spaces: knots are written out, GSL evaluates, and copies on interfaces are known by their Greville points.
 */
#ifndef KW_TESTING_ORACLE_H
#define KW_TESTING_ORACLE_H

#include "solving.h"
#include <gsl/gsl_bspline.h>
#include <gsl/gsl_rng.h>

enum { ORACLE_LEVELS = 6, ORACLE_PATCHES = 4 };

/* A B-spline of one patch. The copies of a function form a ring, and the first of them stands for it. */
typedef struct {
  KwId id;
  PetscInt function, next;
  const double *knots[KW_MAX_DIM];
} Copy;

typedef struct {
  KwGeometry geometry;
  PetscInt dim, degree[KW_MAX_DIM], gap, levels;
  gsl_bspline_workspace *splines[ORACLE_LEVELS][ORACLE_PATCHES][KW_MAX_DIM];
  PetscInt first[ORACLE_LEVELS + 1]; /* copy of each level */
  Copy *copies;
  bool *born, *refined; /* C and L, by function */
} Oracle;

/* Spaces that the property tests go through, as options, with the levels that the oracle can afford. */
typedef struct {
  const char *options;
  PetscInt levels;
} OracleCase;
enum { ORACLE_CASES = 9 };
extern const OracleCase oracle_cases[ORACLE_CASES];

/* For the parameters of an unrefined space. */
Oracle OracleCreate(KwSpace space, PetscInt levels);
void OracleDestroy(Oracle *oracle);

PetscInt OracleFind(const Oracle *oracle, KwId id);
bool OracleIsActive(const Oracle *oracle, PetscInt function);
double OracleValue(const Oracle *oracle, PetscInt function, PetscInt patch, const double u[KW_MAX_DIM]);

void OracleSingleRefine(Oracle *oracle, PetscInt function);
void OracleGCSingleRefine(Oracle *oracle, PetscInt function);
void OracleAbsRefine(Oracle *oracle);
PetscInt OracleGap(const Oracle *oracle);
bool OracleIsAbsorbing(const Oracle *oracle);

/* Make C and L those of Kraft's basis on the mesh of this space. */
void OracleSetKraft(Oracle *oracle, KwSpace space);

/* The space must have the oracle's active and refined functions. */
void AssertAgrees(const Oracle *oracle, KwSpace space);

/* A few of a list's members that are not on the last level, the finer ones more often. Returns their number. */
enum { MOST_DRAWN = 3 };
PetscInt DrawIds(gsl_rng *rng, PetscInt levels, PetscInt n, const KwId ids[], KwId drawn[MOST_DRAWN]);

#endif
