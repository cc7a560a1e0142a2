/* The inside of KwSettings. Plain C, since it is filled before PETSc starts: a function that returns false or NULL has
   left its cause in `mistake`. */
#ifndef KW_IO_OPTIONS_STORE_H
#define KW_IO_OPTIONS_STORE_H

#include "io/options/settings.h"
#include "io/options/table.h"

enum { KW_MAX_SETTINGS = 10000, KW_MAX_PETSC_SETTINGS = 400, KW_MAX_SWEEP_RUNS = 100 };

/* A higher layer beats a lower one; within a layer, the later setting wins. */
typedef enum { KW_LAYER_SAVED, KW_LAYER_FILES, KW_LAYER_COMMAND_LINE } KwLayer;

typedef struct {
  const char *name, *values[KW_MAX_SWEEP_RUNS];
  PetscInt count;
} KwSweepPlan;

typedef struct {
  const char *name, *value, *origin;
  const KwOption *option;
  const KwSweepPlan *sweep; /* of -sweep */
  PetscInt number;          /* the N of NAME_N, or KW_NO_MEMBER or KW_BY_NAME */
  int source;               /* tells apart the readings of files */
  KwLayer layer;
  bool ours, overridden;
} KwSetting;

struct KwSettings_ {
  KwSetting *entries;
  size_t count, room;
  struct KwPool *pool; /* owns the strings; copies share it */
  int sources;
  bool underlaid, sweeps_petsc;
  char *(*read_file)(const char path[], char message[KW_MESSAGE_SIZE]);
  char mistake[KW_MESSAGE_SIZE];
};

KwSettings KwSettingsDuplicate(KwSettings settings);

/* Zeroed memory and strings that last as long as the settings. The readers' limits keep them small, so running out of
   memory here ends the program. */
void *KwSettingsAllocate(KwSettings settings, size_t size) __attribute__((returns_nonnull));
char *KwSettingsFormat(KwSettings settings, const char format[], ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));

/* Keep the mistake, if it is the first, and return false. */
bool KwSettingsFail(KwSettings settings, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* Refuses a name that the same source has set. */
bool KwSettingsAdd(KwSettings settings, KwSetting setting);

/* Whether the setting is neither overridden nor a `none` or `false` that takes the option back. */
bool KwSettingInForce(const KwSetting *setting);

/* Whether it is a switch that is on. These go without a value: to PETSc, a viewer "true" would be a file. */
bool KwSettingIsBare(const KwSetting *setting);

/* The setting in force, or NULL. */
const KwSetting *KwSettingsFind(KwSettings settings, const char name[]);

/* The default of one of our options, which may follow from others; or NULL. */
const char *KwSettingsDefault(KwSettings settings, const KwOption *option);

#endif
