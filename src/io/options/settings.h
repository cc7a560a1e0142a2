/* The options of one run, read from files and the command line, checked, and each with its origin.
   docs/options.md has the syntax. Names are passed with their dash, as in "-space_degree". */
#ifndef KW_IO_OPTIONS_SETTINGS_H
#define KW_IO_OPTIONS_SETTINGS_H

#include "base/base.h"
#include <knotwork/geometry.h>

typedef struct KwSettings_ *KwSettings;

/* --- Start-up: Read, InitializePetsc, Check --- */

/* Read argv[1...] and the files named there. A bare NAME that is no file is NAME.opts in the first of `folders`
   (NULL-terminated, or NULL) that has it. Needs no PETSc and prints nothing; a mistake is kept for KwSettingsCheck.
   -help and -version are seen in spite of mistakes. */
KwSettings KwSettingsRead(int argc, const char *const argv[], const char *const folders[]);

/* Settings with nothing given. */
KwSettings KwSettingsCreate(void);
void KwSettingsDestroy(KwSettings *settings);

/* PetscInitialize, with these settings in the database (unless they hold a mistake) and nothing else: PETSc's rc files
   are skipped, and PETSC_OPTIONS is ignored with a note on stderr. */
PetscErrorCode KwSettingsInitializePetsc(KwSettings settings);

/* Raise the first mistake, if any, and refuse settings that differ between the ranks. Collective. */
PetscErrorCode KwSettingsCheck(KwSettings settings, MPI_Comm comm);

/* The few lines for a call with no arguments, and the text of -help. They need no PETSc. */
void KwSettingsPrintUsage(FILE *stream);
void KwSettingsPrintHelp(FILE *stream);

/* --- Values, given or default. Strings live as long as the settings. A name that is not in the table aborts. --- */

/* Whether the user gave this option, which may be PETSc's. `none` takes back an option that has no fixed default. */
bool KwSettingsGiven(KwSettings settings, const char name[]);

/* Whether the user gave any of the options that stop the loop. */
bool KwSettingsHaveLimit(KwSettings settings);

/* "case.opts:7" or "command line"; NULL unless the option is given. */
const char *KwSettingsOrigin(KwSettings settings, const char name[]);

/* The value in its clean form, or NULL if there is none. Choices are in lower case. Paths are absolute, so -geometry
   and -probe name a file exactly if they start with '/'. Points are "x,y;x,y", all of one length. */
const char *KwSettingsString(KwSettings settings, const char name[]);

bool KwSettingsFlag(KwSettings settings, const char name[]);

/* Whether a choice is `word`, or a list of choices (-output_files) holds it. */
bool KwSettingsIs(KwSettings settings, const char name[], const char word[]);

/* An option with no value gives -1, as does `-space_gap none`. */
PetscInt KwSettingsInteger(KwSettings settings, const char name[]);
PetscReal KwSettingsReal(KwSettings settings, const char name[]);

/* Return the length of a list, and store its first `room` entries. */
PetscInt KwSettingsIntegers(KwSettings settings, const char name[], PetscInt room, PetscInt values[]);
PetscInt KwSettingsReals(KwSettings settings, const char name[], PetscInt room, PetscReal values[]);

/* -space_degree, _regularity, _cells or _split for each of `dim` directions. Refuses a list of another length. */
PetscErrorCode KwSettingsDirections(KwSettings settings, const char name[], PetscInt dim, PetscInt values[]);

/* A number of Gauss points; or K, with *above_degree set, for `p+K`. */
PetscInt KwSettingsQuadrature(KwSettings settings, const char name[], bool *above_degree);

/* The name of the given member of a family with the least number above *number, which is updated; or NULL:
     for (PetscInt n = 0; (name = KwSettingsNextMember(settings, "-problem_source", &n));) */
const char *KwSettingsNextMember(KwSettings settings, const char family[], PetscInt *number);

/* KwBlame with the option's origin: "case.opts:7: -problem_exact: <cause>". */
PetscErrorCode KwSettingsBlame(KwSettings settings, const char name[], PetscErrorCode status);

/* Raise bad input, and blame it so. */
PetscErrorCode KwSettingsRefuse(KwSettings settings, const char name[], const char cause[]);

/* --- Names of sides and subdomains --- */

/* Put the geometry's numbers in their place, in options such as -problem_dirichlet_inlet and in lists of sides; and
   make one option of each entry of -problem_dirichlet_1,3. Until then, only KwSettingsNext shows such options. */
PetscErrorCode KwSettingsResolveNames(KwSettings settings, KwGeometry geometry);

/* --- PETSc's database --- */

/* Put the given options there, except -geometry, which means a window to PETSc, flags of ours and members of families.
   Withdrawing leaves those that PETSc reads at exit. */
PetscErrorCode KwSettingsInsert(KwSettings settings);
PetscErrorCode KwSettingsWithdraw(KwSettings settings);

/* Refuse an option that was passed on to PETSc and that no rank has used. Call it once the solver is set up. Until the
   run is `finished`, options of inner solvers that may yet come to be are refused only if they look misspelt; after it,
   the refusal serves as a warning. Collective. */
PetscErrorCode KwSettingsRefuseUnused(KwSettings settings, MPI_Comm comm, bool finished);

/* --- Saving, restarting, sweeping --- */

typedef struct {
  const char *name, *value; /* the value is "" for a bare switch */
  const char *origin;       /* "case.opts:7", "command line", or NULL for a default */
  size_t cursor;
} KwSettingsItem;

/* Step through the options in force, ours in the order of -help and then PETSc's, without -help and its like:
     for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) */
bool KwSettingsNext(KwSettings settings, KwSettingsItem *item);

/* The same as the text of an options file, which gives this run from any folder. `omit` is NULL or a NULL-terminated
   list of names. Defaults that follow other options are comments, so that they still do. Free with PetscFree. */
PetscErrorCode KwSettingsWrite(KwSettings settings, const char *const omit[], char **text);

/* Add the options of `text` that are not given already; it may not include files. `label` stands for its file name in
   messages. A refusal changes nothing. Call KwSettingsInsert afterwards. */
PetscErrorCode KwSettingsUnderlay(KwSettings settings, const char text[], const char label[]);

/* Spell the value of a given option in another clean form. It keeps its origin. */
void KwSettingsRewrite(KwSettings settings, const char name[], const char value[]);

/* A copy with one option set as if on the command line, and checked. */
PetscErrorCode KwSettingsCopyWith(KwSettings settings, const char name[], const char value[], KwSettings *copy);

/* The number of values of -sweep (0 without it), the option swept and its clean values. All have been checked. */
PetscInt KwSettingsSweep(KwSettings settings, const char **name, const char *const **values);

/* A copy for one run of the sweep, counted from 0. It has no -sweep. */
PetscErrorCode KwSettingsCopyForRun(KwSettings settings, PetscInt run, KwSettings *copy);

#endif
