#include "program/fields.h"

#include <float.h>

static void ReadPoints(KwSettings settings, const char name[], const KwGrid *grid, PetscInt points[KW_MAX_DIM])
{
  bool above_degree;
  const PetscInt count = KwSettingsQuadrature(settings, name, &above_degree);

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) points[d] = above_degree ? grid->degree[d] + count : count;
}

void KwChoiceFromOption(KwSettings settings, const KwOption *option, const KwGrid *grid, KwChoices *choices)
{
  const char *name = option->name, *value = KwSettingsString(settings, name);
  const int word = KwOptionFindWord(option, value);
  void *field = (char *)choices + option->to.offset;

  switch (option->to.type) {
  case KW_FIELD_REAL: *(PetscReal *)field = KwSettingsReal(settings, name); break;
  case KW_FIELD_INTEGER: *(PetscInt *)field = KwSettingsInteger(settings, name); break;
  case KW_FIELD_BOOL: *(bool *)field = KwSettingsFlag(settings, name); break;
  case KW_FIELD_ENUM: *(unsigned *)field = (unsigned)word; break;
  case KW_FIELD_TEXT: *(const char **)field = word < 0 ? value : KwOptionWord(option, word); break;
  case KW_FIELD_POINTS: ReadPoints(settings, name, grid, field); break;
  }
}

/* The C interface takes limits that no option can state, such as INFINITY or half a step. These act alike. */
static const char *WriteNumber(const KwOption *option, PetscReal value, KwDigits *buffer)
{
  if (isnan(value)) return NULL;
  *buffer = KwExact(option->kind == KW_VALUE_INTEGER ? PetscClipInterval(ceil(value), option->low, INT32_MAX)
                                                     : fmin(value, DBL_MAX));
  return buffer->text;
}

/* An option is one number, or p+K. Other rules are saved as the most points that any direction has. */
static const char *WritePoints(const KwGrid *grid, const PetscInt points[], KwDigits *buffer)
{
  const PetscInt surplus = points[0] - grid->degree[0];
  bool follows_degree = surplus > 0 && surplus <= KW_MAX_POINTS_ABOVE_DEGREE;
  PetscInt most = 0;

  for (PetscInt d = 0; d < grid->dim; d++) {
    follows_degree = follows_degree && points[d] - grid->degree[d] == surplus;
    most = PetscMax(most, points[d]);
  }
  (void)snprintf(buffer->text, sizeof buffer->text, "%s%" PetscInt_FMT, follows_degree ? "p+" : "",
                 follows_degree ? surplus : most);
  return buffer->text;
}

const char *KwChoiceToOption(const KwChoices *choices, const KwOption *option, const KwGrid *grid, KwDigits *buffer)
{
  const void *field = (const char *)choices + option->to.offset;

  switch (option->to.type) {
  case KW_FIELD_REAL: return WriteNumber(option, *(const PetscReal *)field, buffer);
  case KW_FIELD_INTEGER: return WriteNumber(option, (PetscReal)(*(const PetscInt *)field), buffer);
  case KW_FIELD_BOOL: return *(const bool *)field ? "true" : NULL;
  case KW_FIELD_ENUM: return KwOptionWord(option, (int)*(const unsigned *)field);
  case KW_FIELD_TEXT: return *(const char *const *)field;
  case KW_FIELD_POINTS: return WritePoints(grid, field, buffer);
  }
  return NULL;
}
