/* Reading options before PETSc starts. That can happen once in a process, so the tests run this program again. */
#include "support/testing.h"

#include "base/text.h"
#include "io/options/settings.h"

#include <sys/wait.h>
#include <unistd.h>

static char program[PETSC_MAX_PATH_LEN], output[1 << 15];

static int Child(int argc, char *argv[])
{
  KwSettings settings = KwSettingsRead(argc, (const char *const *)argv, NULL);

  PetscCall(KwSettingsInitializePetsc(settings));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode status = KwSettingsCheck(settings, PETSC_COMM_WORLD);
  if (status) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", KwLastError()));
  PetscCall(KwSettingsWithdraw(settings));
  KwSettingsDestroy(&settings);
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscFinalize());
  return status ? 2 : 0;
}

/* Run on a file with this text, in the scratch folder, and keep all that is printed. The environment is a new one,
   since this process's own holds the state of its MPI. */
static int Run(const char text[], const char variable[])
{
  const char *environment[] = {"OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1", "ASAN_OPTIONS=detect_leaks=0",
                               variable, NULL};
  char message[KW_MESSAGE_SIZE];
  int status;

  ScratchFile("case.opts", text, strlen(text));
  assert_int_equal(fflush(NULL), 0);
  const pid_t child = fork();
  if (!child) {
    if (!chdir(ScratchPath(".")) && freopen("output", "w", stdout) && dup2(STDOUT_FILENO, STDERR_FILENO) >= 0)
      execle(program, program, "case.opts", (char *)NULL, environment);
    _exit(127);
  }
  assert_int_equal(waitpid(child, &status, 0), child);
  char *printed = KwTextRead(ScratchPath("output"), message);
  (void)snprintf(output, sizeof output, "%s", printed ? printed : message);
  free(printed);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

TEST(start_up_options_in_files_take_effect)
{
  assert_int_equal(Run("-log_view\n-info", NULL), 0);
  assert_contains(output, "PetscInitialize");
  assert_contains(output, "PETSc Performance Summary");
}

TEST(nothing_else_adds_options)
{
  ScratchFile(".petscrc", "-ksp_hidden 1\n", strlen("-ksp_hidden 1\n"));
  assert_int_equal(Run("-options_left\n-space_gap 2", "PETSC_OPTIONS=-pc_hidden 1"), 0);
  assert_contains(output, "PETSC_OPTIONS is ignored");
  assert_contains(output, "no unused options");
  assert_null(strstr(output, "_hidden"));
}

TEST(a_mistake_waits_silently_for_its_turn)
{
  assert_int_equal(Run("-log_view\n-malloc_dump perhaps", NULL), 2);
  assert_string_equal(output, "case.opts:2: -malloc_dump: stray word \"perhaps\": it takes no value\n");
}

TEST(petsc_does_not_answer_for_help_or_version)
{
  assert_int_equal(Run("-help\n-version", NULL), 0);
  assert_string_equal(output, "");
}

int main(int argc, char *argv[])
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(start_up_options_in_files_take_effect),
      cmocka_unit_test(nothing_else_adds_options),
      cmocka_unit_test(a_mistake_waits_silently_for_its_turn),
      cmocka_unit_test(petsc_does_not_answer_for_help_or_version),
  };

  if (argc > 1) return Child(argc, argv);
  return realpath(argv[0], program) ? RUN_TESTS(tests) : 1;
}
