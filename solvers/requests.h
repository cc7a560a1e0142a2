/* The quantities that a user has asked for, and what was found for them. */
#ifndef KW_SOLVERS_REQUESTS_H
#define KW_SOLVERS_REQUESTS_H

#include "estimators/quantities/quantity.h"

/* In lower case, with '_' for a blank. */
typedef struct {
  char text[128];
} KwQuantityName;

/* Start with all zero. */
typedef struct {
  KwQuantityInputs inputs;
  PetscInt count;
  KwQuantityName *names, goal; /* the last is empty if there is none */
} KwRequests;

/* What does not exist is NaN. */
typedef struct {
  KwQuantityName name;
  PetscReal value, lower, upper;
  bool guaranteed;
  PetscReal place[KW_MAX_DIM];
  char remark[256];
} KwResult;

typedef struct {
  PetscInt count;
  KwResult *list;
} KwResults;

/* Spell the first `length` characters as a name. */
PetscErrorCode KwSpellQuantity(const char text[], size_t length, KwQuantityName *name);

/* The names, and then the goal if it is not among them; NULL after the last. */
const char *KwRequestedName(const KwRequests *requests, PetscInt index);

/* Whether any of these needs the probes. */
bool KwRequestsUseProbes(const KwRequests *requests);

PetscErrorCode KwRequestsDestroy(KwRequests *requests);

/* The result by this name, or NULL. It lasts until the next one is added. */
const KwResult *KwResultsFind(const KwResults *results, const char name[]);
PetscErrorCode KwResultsAdd(KwResults *results, const KwResult *result);
PetscErrorCode KwResultsDestroy(KwResults *results);

/* How far the interval reaches from the value. */
static inline PetscReal KwResultRadius(const KwResult *result)
{
  return fmax(result->upper - result->value, result->value - result->lower);
}

#endif
