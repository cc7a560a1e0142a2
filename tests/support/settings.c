#include "settings.h"

#include <sys/stat.h>
#include <unistd.h>

KwSettings settings;

PetscErrorCode Read(const char *const argv[])
{
  int argc = 0;

  while (argv[argc]) argc++;
  KwSettingsDestroy(&settings);
  settings = KwSettingsRead(argc, argv, (const char *const[]){"absent", "examples", NULL});
  return KwSettingsCheck(settings, PETSC_COMM_SELF);
}

const char *File(const char name[], const char text[])
{
  ScratchFile(name, text, strlen(text));
  return name;
}

PetscErrorCode ReadOpts(const char text[])
{
  return Read(WORDS(File("case.opts", text)));
}

PetscErrorCode ReadYaml(const char text[])
{
  return Read(WORDS(File("case.yaml", text)));
}

const char *Value(const char name[])
{
  const char *value = KwSettingsString(settings, name);
  return value ? value : "(none)";
}

int EnterScratch(void **state)
{
  (void)state;
  (void)mkdir(ScratchPath("examples"), 0700);
  (void)mkdir(ScratchPath("examples/more"), 0700);
  return chdir(ScratchPath("."));
}

int LeaveScratch(void **state)
{
  (void)state;
  KwSettingsDestroy(&settings);
  return 0;
}
