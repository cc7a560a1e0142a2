/* A problem's data, evaluated in batches and checked. */
#ifndef KW_PROBLEM_PROBLEM_H
#define KW_PROBLEM_PROBLEM_H

#include "formula/formula.h"
#include "geometry/geometry.h"
#include <knotwork/problem.h>

enum { KW_TERMS = KW_DIFFUSION_YZ + 1 };

/* In place of a side's condition: it is periodic, or lies on the axis or on a floating conductor. */
#define KW_NO_CONDITION KW_EXACT

/* One term on one region. */
typedef struct {
  KwFormula formula;
  KwCallback callback;
  void *context;
  char *label;   /* names it in messages */
  bool borrowed; /* the formula and the label are another's */
} KwDatum;

/* A load at one point, which is also known by its parameters. */
typedef struct {
  PetscReal strength, place[KW_MAX_DIM], parameters[KW_MAX_DIM];
  PetscInt patch;
} KwPointSource;

/* Sides on which u has one unknown value. */
typedef struct {
  PetscInt side;       /* the first, which names it */
  KwPointSource point; /* on that side, with the total flux as its strength */
  bool has_flux;       /* else it is derived, or 0 */
} KwConductor;

typedef struct {
  PetscInt conductor; /* from 1, or 0 */
  PetscReal step;     /* what a dual problem adds to its value on this side; a conductor has one such besides 0 */
} KwMembership;

struct KwProblem_ {
  PetscInt references;
  KwGeometry geometry;
  KwDatum *data[KW_TERMS]; /* by region */
  KwTerm *conditions;      /* by side */
  KwCoordinates coordinates;
  unsigned char *on_axis; /* by patch: its sides there, as bits */
  PetscInt point_source_count;
  KwPointSource *point_sources;
  PetscInt conductor_count;
  KwConductor *conductors;
  KwMembership *memberships;      /* by side */
  const KwShelf *kept;            /* while a saved problem is set up: the tables that stand in for their files */
  PetscInt64 state;               /* counts the changes */
  const struct KwSurvey_ *survey; /* of a dual problem's loads, on one layout; lent by a solver, or NULL */
};

KwProblem KwProblemRetain(KwProblem problem);

/* A problem with the same operator, and no sources or boundary data. It borrows the coefficients, and so serves only
   while `like` does not change. */
PetscErrorCode KwProblemCreateUnloaded(KwProblem like, KwProblem *handle);

/* Borrow a datum for a region that has none; or a whole term. */
void KwProblemBorrow(KwProblem problem, KwTerm term, PetscInt region, const KwDatum *datum);
void KwProblemBorrowTerm(KwProblem problem, KwTerm term, KwProblem lender);

/* Give such a problem the lender's point sources and its conductors' fluxes. */
PetscErrorCode KwProblemBorrowPointLoads(KwProblem problem, KwProblem lender);

/* An unloaded problem with the same exact solution, whose only outer sides are the conductors', with this condition. */
PetscErrorCode KwProblemCreateOnConductors(KwProblem like, KwTerm condition, KwProblem *handle);

/* The conductor that has a side, by its number or as side 2d + e of a patch; or NULL. */
static inline KwConductor *KwProblemConductorOf(KwProblem problem, PetscInt side)
{
  const PetscInt number = problem->memberships[side].conductor;

  return number ? &problem->conductors[number - 1] : NULL;
}

static inline KwConductor *KwProblemConductorAt(KwProblem problem, PetscInt patch, PetscInt side)
{
  const KwSide *outer = &problem->geometry->patches[patch].sides[side];

  return outer->kind == KW_SIDE_BOUNDARY && !(problem->on_axis[patch] >> side & 1)
             ? KwProblemConductorOf(problem, outer->number)
             : NULL;
}

bool KwProblemDerivesFlux(KwProblem problem, const KwConductor *conductor);

/* For messages: "the source"; "Neumann"; and the same of a side, which may also be "periodic" and the like. */
const char *KwTermName(KwTerm term);
const char *KwConditionName(KwTerm condition);
const char *KwProblemConditionName(KwProblem problem, PetscInt side);

/* Whether a term's regions are sides, and not subdomains. */
static inline bool KwTermIsOnSides(KwTerm term)
{
  return term >= KW_DIRICHLET && term <= KW_ROBIN_COEFFICIENT;
}

static inline KwRegionKind KwTermRegionKind(KwTerm term)
{
  return KwTermIsOnSides(term) ? KW_SIDES : KW_SUBDOMAINS;
}

/* Whether it is the diffusion or an entry of its tensor; and whether it is one of these that must be positive. */
static inline bool KwTermIsDiffusion(KwTerm term)
{
  return term == KW_DIFFUSION || (term >= KW_DIFFUSION_XX && term <= KW_DIFFUSION_YZ);
}

static inline bool KwTermIsPositive(KwTerm term)
{
  return KwTermIsDiffusion(term) && term < KW_DIFFUSION_XY;
}

/* Whether it is a coefficient of the operator. */
static inline bool KwTermIsCoefficient(KwTerm term)
{
  return KwTermIsDiffusion(term) || term == KW_REACTION || term == KW_ROBIN_COEFFICIENT;
}

/* The highest region on which a term can be set. */
PetscInt KwProblemLastRegion(KwProblem problem, KwTerm term);

/* Say where a term that is set came from, such as a file, a line and an option. */
PetscErrorCode KwProblemSetLabel(KwProblem problem, KwTerm term, PetscInt region, const char label[]);

/* That label, or else the term's name. */
const char *KwProblemLabel(const KwDatum *datum, KwTerm term);

/* One of a callback's points as text, for a message. */
enum { KW_INPUT_TEXT = 96 };
const char *KwInputText(PetscInt dim, const PetscReal *const in[], PetscInt point, char text[KW_INPUT_TEXT]);

/* What holds on a region, or NULL if the term is not set there. */
const KwDatum *KwProblemFind(KwProblem problem, KwTerm term, PetscInt region);

/* Whether a source or a boundary datum follows from the exact solution on a region. */
bool KwProblemDerives(KwProblem problem, KwTerm term, PetscInt region);

/* Whether a term is one number on a region. One that is not set counts with its default, as if there were no u. */
bool KwProblemIsConstant(KwProblem problem, KwTerm term, PetscInt region, PetscReal *value);

/* Evaluate a term, as a KwCallback does. Refuses a value that is not finite or has the wrong sign, with its point. */
PetscErrorCode KwProblemEvaluate(KwProblem problem, KwTerm term, PetscInt region, PetscInt n,
                                 const PetscReal *const in[], PetscReal *const out[]);

/* The derivative of the exact solution by coordinates i and j. A callback has none, and is refused. */
PetscErrorCode KwProblemEvaluateHessian(KwProblem problem, PetscInt i, PetscInt j, PetscInt n,
                                        const PetscReal *const in[], PetscReal values[]);

/* The term that gives entry (i, j) of the diffusion in a subdomain. */
KwTerm KwProblemDiffusionEntry(KwProblem problem, PetscInt subdomain, PetscInt i, PetscInt j);

/* Whether the diffusion is a tensor, and whether it may be discontinuous, within a subdomain or within any. */
enum { KW_ANY_SUBDOMAIN = -1 };
bool KwProblemIsAnisotropic(KwProblem problem, PetscInt subdomain);
bool KwProblemDiffusionMayJump(KwProblem problem, PetscInt subdomain);

/* The condition on a side (2d + e) of a patch; false for an interface, a collapsed side, the axis or a conductor. */
bool KwProblemGetCondition(KwProblem problem, PetscInt patch, PetscInt side, KwTerm *condition);

/* Whether all of a numbered side lies on the axis. */
bool KwProblemIsAxis(KwProblem problem, PetscInt side);

bool KwProblemIsDirichlet(KwProblem problem, PetscInt patch, PetscInt side);

/* Whether the solution is determined up to a constant only. */
bool KwProblemIsFloating(KwProblem problem);

/* Whether it still is, once the conductors have their values. */
static inline bool KwProblemIsSingular(KwProblem problem)
{
  return !problem->conductor_count && KwProblemIsFloating(problem);
}

/* Refuse data that are set but can have no effect, such as Neumann data on a Dirichlet side. */
PetscErrorCode KwProblemCheck(KwProblem problem);

#endif
