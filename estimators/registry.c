#include "estimators/registry.h"

/* NAME is kw_NAME_estimator in NAME.c, or kw_NAME_marker in markers/NAME.c. */
#define BUILT_IN_ESTIMATORS(X) X(standard) X(geopdes) X(equilibrated)
#define BUILT_IN_MARKERS(X) X(dorfler) X(maximum) X(uniform) X(predictive)

#define DECLARE_ESTIMATOR(name) extern const KwEstimator kw_##name##_estimator;
#define DECLARE_MARKER(name) extern const KwMarker kw_##name##_marker;
BUILT_IN_ESTIMATORS(DECLARE_ESTIMATOR)
BUILT_IN_MARKERS(DECLARE_MARKER)

enum { ROOM = 64, NAME_SIZE = 32 };

/* Of fixed size, since PETSc's allocator may not have started. */
typedef struct {
  const char *noun;
  struct {
    char name[NAME_SIZE];
    const void *built_in; /* or NULL for a user's, which has the same index in the arrays below */
  } entries[ROOM];
} Table;

#define ESTIMATOR_ENTRY(name) {#name, &kw_##name##_estimator},
#define MARKER_ENTRY(name) {#name, &kw_##name##_marker},
static Table estimators = {"estimator", {BUILT_IN_ESTIMATORS(ESTIMATOR_ENTRY)}};
static Table markers = {"marker", {BUILT_IN_MARKERS(MARKER_ENTRY)}};
static KwEstimator users_estimators[ROOM];
static KwMarker users_markers[ROOM];

static const char *NameAt(const Table *table, int index)
{
  return index < ROOM && table->entries[index].name[0] ? table->entries[index].name : NULL;
}

const char *KwEstimatorName(int index)
{
  return NameAt(&estimators, index);
}

const char *KwMarkerName(int index)
{
  return NameAt(&markers, index);
}

/* The index of a name, or of the end. */
static int Seek(const Table *table, const char name[])
{
  int index = 0;

  while (NameAt(table, index) && strcmp(NameAt(table, index), name) != 0) index++;
  return index;
}

static PetscErrorCode Find(const Table *table, const char name[], int *index)
{
  char choices[ROOM * (NAME_SIZE + 2)] = "";

  KwRequire(name, "the %s has no name", table->noun);
  if (NameAt(table, *index = Seek(table, name))) return 0;
  for (int i = 0, length = 0; NameAt(table, i); i++)
    length += snprintf(choices + length, sizeof choices - (size_t)length, "%s%s", i ? ", " : "", NameAt(table, i));
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "there is no %s \"%s\"; the choices are %s", table->noun, name,
          choices);
}

PetscErrorCode KwEstimatorFind(const char name[], const KwEstimator **estimator)
{
  int index = 0;

  PetscCall(Find(&estimators, name, &index));
  *estimator = estimators.entries[index].built_in ? estimators.entries[index].built_in : &users_estimators[index];
  return 0;
}

PetscErrorCode KwMarkerFind(const char name[], const KwMarker **marker)
{
  int index = 0;

  PetscCall(Find(&markers, name, &index));
  *marker = markers.entries[index].built_in ? markers.entries[index].built_in : &users_markers[index];
  return 0;
}

/* Find a user's entry, or add it. */
static PetscErrorCode Enter(Table *table, const char name[], int *index)
{
  const size_t length = name ? strlen(name) : 0;

  KwRequire(length && length < NAME_SIZE && strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == length,
            "the %s's name \"%s\" is not 1 to %d lower-case letters, digits and underscores", table->noun,
            name ? name : "", NAME_SIZE - 1);
  *index = Seek(table, name);
  KwRequire(*index < ROOM, "there is room for %d %ss", ROOM, table->noun);
  KwRequire(!table->entries[*index].built_in, "the %s \"%s\" is built in; choose another name", table->noun, name);
  memmove(table->entries[*index].name, name, length + 1);
  return 0;
}

PetscErrorCode KwEstimatorRegister(const char name[], KwPlace place, PetscInt power, KwIntegrand integrand,
                                   void *context)
{
  int index = 0;

  KwRequire((unsigned)place < KW_PLACES, "there is no place %d for an estimator's term", (int)place);
  KwRequire(power >= 0 && power <= KW_MAX_POWER, "the power %" PetscInt_FMT " of h is outside 0 to %d", power,
            KW_MAX_POWER);
  KwRequire(integrand, "an estimator's term needs an integrand");
  PetscCall(Enter(&estimators, name, &index));
  users_estimators[index].name = KwEstimatorName(index);
  users_estimators[index].terms[place] = (KwEstimatorTerm){power, integrand, context};
  return 0;
}

PetscErrorCode KwMarkerRegister(const char name[], KwMarkingRule rule, void *context)
{
  int index = 0;

  KwRequire(rule, "a marker needs a rule");
  PetscCall(Enter(&markers, name, &index));
  users_markers[index] = (KwMarker){.name = KwMarkerName(index), .rule = rule, .context = context};
  return 0;
}
