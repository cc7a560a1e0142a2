#include "formula/table/shelf.h"

#include "base/memory.h"
#include "base/text.h"

KwLookupTable *KwShelfFind(const KwShelf *shelf, const char name[])
{
  for (int i = 0; shelf && i < shelf->count; i++)
    if (!strcmp(shelf->tables[i]->name, name)) return shelf->tables[i];
  return NULL;
}

PetscErrorCode KwShelfAdd(KwShelf *shelf, KwLookupTable *table)
{
  const KwLookupTable *namesake = KwShelfFind(shelf, table->name);

  KwRequire(!namesake || namesake == table || !strcmp(namesake->text, table->text),
            "%s changed between two formulas that read it; set the earlier one again", table->name);
  if (namesake) return 0;
  PetscCall(KwRealloc(shelf->count + 1, &shelf->tables)); // NOLINT(bugprone-sizeof-expression)
  shelf->tables[shelf->count++] = KwLookupTableRetain(table);
  return 0;
}

PetscErrorCode KwShelfAddAll(KwShelf *shelf, const KwShelf *other)
{
  for (int i = 0; i < other->count; i++) PetscCall(KwShelfAdd(shelf, other->tables[i]));
  return 0;
}

PetscErrorCode KwShelfRead(KwShelf *shelf, const char name[], const char text[])
{
  KwLookupTable *table;

  PetscCall(KwLookupTableCreate(name, text, &table));
  const PetscErrorCode status = KwShelfAdd(shelf, table);
  PetscCall(KwLookupTableDestroy(&table));
  return status;
}

static PetscErrorCode ReadFile(KwShelf *shelf, const char path[])
{
  char message[KW_MESSAGE_SIZE], *text = KwTextRead(path, message);

  KwRequire(text, "%s", message);
  const PetscErrorCode status = KwShelfRead(shelf, path, text);
  free(text);
  return status;
}

PetscErrorCode KwShelfFetch(KwShelf *shelf, const KwShelf *kept, const char name[], const KwLookupTable **table)
{
  KwLookupTable *known = KwShelfFind(kept, name);

  if (!KwShelfFind(shelf, name)) PetscCall(known ? KwShelfAdd(shelf, known) : ReadFile(shelf, name));
  *table = KwShelfFind(shelf, name);
  return 0;
}

PetscErrorCode KwShelfClear(KwShelf *shelf)
{
  while (shelf->count) PetscCall(KwLookupTableDestroy(&shelf->tables[--shelf->count]));
  return PetscFree(shelf->tables);
}
