/* An output folder that may hold files already. Those of an earlier run must not pass for new ones, and nothing may be
   lost, so they are moved to the subfolder `superseded`. Nothing is collective: it is the first rank's business. */
#ifndef KW_PROGRAM_FOLDER_H
#define KW_PROGRAM_FOLDER_H

#include "io/options/settings.h"
#include "io/writing.h"

typedef enum {
  KW_OPTIONS_FILE,
  KW_HISTORY_FILE,
  KW_SOLUTION_FILE,
  KW_PROBES_FILE,
  KW_PROFILE_FILE,
  KW_QUANTITIES_FILE,
  KW_SWEEP_FILE,
  KW_DOMAIN_FILE,
  KW_REPORT_FILE,
  KW_FIELD_DATA_FILE,
  KW_FIELD_FILE,
  KW_OUTPUT_FILES
} KwOutputFile;

typedef struct {
  const char *path;    /* NULL if nothing is written */
  KwSettings settings; /* they name the files that the run reads */
  struct {
    bool claimed, superseded;
  } files[KW_OUTPUT_FILES];
} KwFolder;

/* That of -output. */
KwFolder KwFolderOf(KwSettings settings);

KwPath KwFolderPath(const KwFolder *folder, KwOutputFile file);

/* Whether `path`, which may be NULL, leads to this file. */
bool KwFolderHolds(const KwFolder *folder, KwOutputFile file, const char path[]);

/* Take a file's place for this run, and move aside whatever is there, even a user's file. */
PetscErrorCode KwFolderClaim(KwFolder *folder, KwOutputFile file);

/* Claim a text file, and write it. */
PetscErrorCode KwFolderWrite(KwFolder *folder, KwOutputFile file, KwWriter write, const void *context);

/* Move aside all that an earlier run wrote, unless this one reads it. */
PetscErrorCode KwFolderSupersede(KwFolder *folder);

/* Once the run has succeeded: remove the old files that it has replaced, and tell of the others. */
void KwFolderTidy(const KwFolder *folder);

#endif
