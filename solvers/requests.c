#include "solvers/requests.h"

#include <ctype.h>

PetscErrorCode KwSpellQuantity(const char text[], size_t length, KwQuantityName *name)
{
  while (length && *text == ' ') text++, length--;
  while (length && text[length - 1] == ' ') length--;
  KwRequire(length < sizeof name->text, "the name \"%.40s...\" is too long", text);
  for (size_t i = 0; i < length; i++) {
    const unsigned char letter = (unsigned char)text[i];
    KwRequire(letter != ',', "\"%.*s\" must be one name", (int)length, text);
    name->text[i] = (char)(letter > 127 ? letter : isalnum(letter) ? tolower(letter) : '_');
  }
  name->text[length] = '\0';
  return 0;
}

const char *KwRequestedName(const KwRequests *requests, PetscInt index)
{
  if (index >= 0 && index < requests->count) return requests->names[index].text;
  for (PetscInt i = 0; i < requests->count; i++)
    if (!strcmp(requests->names[i].text, requests->goal.text)) return NULL;
  return index == requests->count && *requests->goal.text ? requests->goal.text : NULL;
}

bool KwRequestsUseProbes(const KwRequests *requests)
{
  for (PetscInt i = 0; KwRequestedName(requests, i); i++)
    if (!strncmp(KwRequestedName(requests, i), "probe_", strlen("probe_"))) return true;
  return false;
}

PetscErrorCode KwRequestsDestroy(KwRequests *requests)
{
  PetscCall(KwFormulaDestroy(&requests->inputs.weight));
  PetscCall(PetscFree(requests->inputs.probes));
  return PetscFree(requests->names);
}

const KwResult *KwResultsFind(const KwResults *results, const char name[])
{
  for (PetscInt i = 0; i < results->count; i++)
    if (!strcmp(results->list[i].name.text, name)) return &results->list[i];
  return NULL;
}

PetscErrorCode KwResultsAdd(KwResults *results, const KwResult *result)
{
  PetscCall(KwRealloc(results->count + 1, &results->list));
  results->list[results->count++] = *result;
  return 0;
}

PetscErrorCode KwResultsDestroy(KwResults *results)
{
  results->count = 0;
  return PetscFree(results->list);
}
