#include "program/tables.h"

#include "base/text.h"
#include "formula/table/paths.h"
#include "io/options/store.h"
#include "io/writing.h"

static PetscErrorCode Rewrite(KwSettings settings, KwPathRule rule, const void *context, KwSettings *copy)
{
  *copy = KwSettingsDuplicate(settings);
  for (KwSetting *setting = (*copy)->entries; setting < (*copy)->entries + (*copy)->count; setting++) {
    if (!setting->ours || setting->overridden || setting->option->kind != KW_VALUE_FORMULA) continue;
    char *text = KwRewritePaths(setting->value, rule, context);
    PetscCheck(text, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for a formula");
    setting->value = KwSettingsFormat(*copy, "%s", text);
    free(text);
  }
  return 0;
}

static const char *BaseName(const char path[])
{
  return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* Files of one name go into numbered folders. */
static KwPath FolderOfCopy(const KwShelf *tables, const KwLookupTable *table)
{
  KwPath folder = {"tables"};
  int namesakes = 0;

  for (int i = 0; tables->tables[i] != table; i++)
    namesakes += !strcmp(BaseName(tables->tables[i]->name), BaseName(table->name));
  if (namesakes) (void)snprintf(folder.text, sizeof folder.text, "tables/%d", namesakes + 1);
  return folder;
}

static void NameCopy(char path[PETSC_MAX_PATH_LEN], const void *tables)
{
  const KwLookupTable *table = KwShelfFind(tables, path);

  if (table)
    (void)PetscStrncpy(path, KwPathJoin(FolderOfCopy(tables, table).text, BaseName(table->name)).text,
                       PETSC_MAX_PATH_LEN);
}

static PetscErrorCode PrintText(FILE *stream, const void *text)
{
  (void)fputs(text, stream);
  return 0;
}

/* The place of the copy may be that of the original, which then stays as it is. */
static PetscErrorCode WriteCopy(const KwLookupTable *table, const char folder[])
{
  const KwPath path = KwPathJoin(folder, BaseName(table->name));
  char message[KW_MESSAGE_SIZE], *old = KwTextRead(path.text, message);
  const bool same = old && !strcmp(old, table->text);

  free(old);
  if (same) return 0;
  PetscCall(KwFolderCreate(folder));
  return KwFileWrite(path.text, "w", PrintText, table->text);
}

PetscErrorCode KwCopyTables(const KwShelf *tables, const char folder[], KwSettings settings, KwSettings *copy)
{
  for (int i = 0; i < tables->count; i++)
    PetscCall(WriteCopy(tables->tables[i], KwPathJoin(folder, FolderOfCopy(tables, tables->tables[i]).text).text));
  return Rewrite(settings, NameCopy, tables, copy);
}

typedef struct {
  const KwShelf *saved;
  bool *outdated; /* by table */
} Match;

static void NameAsSaved(char path[PETSC_MAX_PATH_LEN], const void *context)
{
  const Match *match = context;
  const KwLookupTable *namesake = KwShelfFind(match->saved, path);
  char message[KW_MESSAGE_SIZE], *text = KwTextRead(path, message);

  if (text && (!namesake || strcmp(namesake->text, text) != 0)) {
    *path = '\0';
    for (int i = 0; i < match->saved->count; i++) {
      const KwLookupTable *table = match->saved->tables[i];
      match->outdated[i] |= namesake && !strcmp(table->name, namesake->name);
      if (!strcmp(table->text, text)) (void)PetscStrncpy(path, table->name, PETSC_MAX_PATH_LEN);
    }
  }
  free(text);
}

PetscErrorCode KwMatchSavedTables(KwShelf *saved, KwSettings settings, KwSettings *copy)
{
  Match match = {.saved = saved};
  int kept = 0;

  PetscCall(PetscCalloc1(saved->count, &match.outdated));
  PetscCall(Rewrite(settings, NameAsSaved, &match, copy));
  for (int i = 0; i < saved->count; i++) {
    if (match.outdated[i]) PetscCall(KwLookupTableDestroy(&saved->tables[i]));
    else saved->tables[kept++] = saved->tables[i];
  }
  saved->count = kept;
  return PetscFree(match.outdated);
}
