/* The list of settings, and the memory behind it. */
#include "io/options/store.h"

#include "base/text.h"

typedef struct Block {
  struct Block *next;
  max_align_t bytes[];
} Block;

struct KwPool {
  Block *blocks;
  int users;
};

static void *Need(void *memory)
{
  if (memory) return memory;
  (void)fputs("knotwork: out of memory while reading the options\n", stderr);
  exit(EXIT_FAILURE);
}

KwSettings KwSettingsCreate(void)
{
  KwSettings settings = Need(calloc(1, sizeof *settings));

  settings->pool = Need(calloc(1, sizeof *settings->pool));
  settings->pool->users = 1;
  settings->room = 16;
  settings->entries = Need(malloc(settings->room * sizeof *settings->entries));
  settings->read_file = KwTextRead;
  return settings;
}

KwSettings KwSettingsDuplicate(KwSettings settings)
{
  KwSettings copy = Need(malloc(sizeof *copy));

  *copy = *settings;
  copy->pool->users++;
  copy->entries = Need(malloc(copy->room * sizeof *copy->entries));
  memcpy(copy->entries, settings->entries, copy->count * sizeof *copy->entries);
  return copy;
}

void KwSettingsDestroy(KwSettings *settings)
{
  if (!*settings) return;
  struct KwPool *pool = (*settings)->pool;
  if (!--pool->users) {
    for (Block *block = pool->blocks, *next; block; block = next) {
      next = block->next;
      free(block);
    }
    free(pool);
  }
  free((*settings)->entries);
  free(*settings);
  *settings = NULL;
}

void *KwSettingsAllocate(KwSettings settings, size_t size)
{
  Block *block = Need(calloc(1, sizeof *block + size));

  block->next = settings->pool->blocks;
  settings->pool->blocks = block;
  return block->bytes;
}

char *KwSettingsFormat(KwSettings settings, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = KwSettingsAllocate(settings, size);
  va_start(arguments, format);
  (void)vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

bool KwSettingsFail(KwSettings settings, const char format[], ...)
{
  va_list arguments;

  if (settings->mistake[0]) return false;
  va_start(arguments, format);
  (void)vsnprintf(settings->mistake, sizeof settings->mistake, format, arguments);
  va_end(arguments);
  return false;
}

bool KwSettingsAdd(KwSettings settings, KwSetting setting)
{
  size_t foreign = !setting.ours;

  for (KwSetting *old = settings->entries; old < settings->entries + settings->count; old++) {
    if (old->option != setting.option || old->number != setting.number || strcmp(old->name, setting.name) != 0) {
      foreign += !old->ours && !old->overridden;
      continue;
    }
    if (old->source == setting.source)
      return KwSettingsFail(settings, "%s: %s: given twice (before: %s)", setting.origin, setting.name, old->origin);
    if (old->layer > setting.layer) setting.overridden = true;
    else old->overridden = true;
  }
  if (settings->count == KW_MAX_SETTINGS || foreign > KW_MAX_PETSC_SETTINGS)
    return KwSettingsFail(settings, "%s: too many options (the limit is %d, and %d of PETSc's)", setting.origin,
                          KW_MAX_SETTINGS, KW_MAX_PETSC_SETTINGS);
  if (settings->count == settings->room) {
    settings->room *= 2;
    settings->entries = Need(realloc(settings->entries, settings->room * sizeof setting));
  }
  settings->entries[settings->count++] = setting;
  return true;
}

bool KwSettingInForce(const KwSetting *setting)
{
  if (setting->overridden) return false;
  if (setting->option->kind == KW_VALUE_VIEWER || (setting->ours && setting->option->kind == KW_VALUE_FLAG))
    return strcmp(setting->value, "false") != 0;
  return !setting->ours || strcmp(setting->value, "none") != 0 ||
         (setting->option->fallback && setting->number == KW_NO_MEMBER);
}

bool KwSettingIsBare(const KwSetting *setting)
{
  const bool is_switch = setting->option->kind == KW_VALUE_VIEWER || setting->option->kind == KW_VALUE_FLAG;
  return !*setting->value || (is_switch && !strcmp(setting->value, "true"));
}

const KwSetting *KwSettingsFind(KwSettings settings, const char name[])
{
  for (const KwSetting *setting = settings->entries; setting < settings->entries + settings->count; setting++)
    if (!strcmp(setting->name, name) && KwSettingInForce(setting)) return setting;
  return NULL;
}
