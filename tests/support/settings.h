/* Settings read from files in the scratch folder, with its "examples" as the installed ones. */
#ifndef KW_TESTING_SETTINGS_H
#define KW_TESTING_SETTINGS_H

#include "io/options/settings.h"
#include "testing.h"

#define WORDS(...) ((const char *const[]){"knotwork", __VA_ARGS__, NULL})

/* The settings that were read last. */
extern KwSettings settings;

/* Read a command line, or this text as case.opts or case.yaml, and return the first mistake. */
PetscErrorCode Read(const char *const argv[]);
PetscErrorCode ReadOpts(const char text[]);
PetscErrorCode ReadYaml(const char text[]);

/* Write a file, and return its name. */
const char *File(const char name[], const char text[]);

/* An option's value, or "(none)". */
const char *Value(const char name[]);

/* Such a test runs in the scratch folder, and its settings are released after it. */
#define IN_SCRATCH(test) cmocka_unit_test_setup_teardown(test, EnterScratch, LeaveScratch)
int EnterScratch(void **state);
int LeaveScratch(void **state);

#endif
