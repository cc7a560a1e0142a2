#include <knotwork/program.h>
#include <limits.h>

/* The examples lie at a known place from the program, whether it is installed or in its build folder. */
int main(int argc, char *argv[])
{
  char program[PATH_MAX] = "", installed[2 * PATH_MAX], built[2 * PATH_MAX];

  if (!realpath("/proc/self/exe", program) && !realpath(argv[0], program)) program[0] = '\0';
  char *slash = strrchr(program, '/');
  if (slash) *slash = '\0';
  (void)snprintf(installed, sizeof installed, "%s/%s", program, KW_EXAMPLES_FROM_BIN);
  (void)snprintf(built, sizeof built, "%s/examples", program);
  return KwMain(argc, (const char *const *)argv, (const char *const[]){built, installed, NULL});
}
