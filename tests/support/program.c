#include "program.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 64, MAX_VARIABLES = 1024 };

extern char **environ;
static int terminal = -1; /* the end that reads what the program writes to its stderr */

static void ReadInto(const char name[], char **text)
{
  FILE *file = fopen(ScratchPath(name), "rb");
  struct stat status = {0};

  if (file) assert_int_equal(fstat(fileno(file), &status), 0);
  free(*text);
  assert_non_null(*text = calloc((size_t)status.st_size + 1, 1));
  if (file && (fread(*text, 1, (size_t)status.st_size, file) != (size_t)status.st_size || fclose(file))) fail();
}

const char *ScratchText(const char name[])
{
  static char *texts[8];
  static unsigned next;
  char **text = &texts[next++ % 8];

  ReadInto(name, text);
  return *text;
}

bool ScratchHas(const char name[])
{
  return !access(ScratchPath(name), F_OK);
}

/* MPI's start in this process has left variables that would make the program a part of it. */
static bool IsInherited(const char variable[])
{
  static const char *const dropped[] = {"PMIX_",    "ORTE_",    "OMPI_MCA_ess", "OMPI_MCA_orte", "OMPI_MCA_pmix",
                                        "OMPI_APP", "OMPI_NUM", "OMPI_COMM",    "OMPI_ARGV",     "OMPI_FIRST"};

  for (PetscInt i = 0; i < COUNT(dropped); i++)
    if (!strncmp(variable, dropped[i], strlen(dropped[i]))) return false;
  return true;
}

static bool Limit(int resource, size_t bytes)
{
  return !bytes || !setrlimit(resource, &(struct rlimit){bytes, bytes});
}

static bool Redirect(int descriptor, const char path[])
{
  const int file = open(path, O_RDWR | O_CREAT | O_TRUNC | O_NOCTTY, 0666);

  return file >= 0 && dup2(file, descriptor) >= 0;
}

static __attribute__((noreturn)) void Become(Launch launch, const char *const command[])
{
  char *variables[MAX_VARIABLES] = {0};

  for (int i = 0, kept = 0; environ[i] && kept + 1 < MAX_VARIABLES; i++)
    if (IsInherited(environ[i])) variables[kept++] = environ[i];
  if (!chdir(ScratchPath("")) && Redirect(STDIN_FILENO, "stdin") && Redirect(STDOUT_FILENO, "stdout") &&
      Redirect(STDERR_FILENO, launch.terminal ? ptsname(terminal) : "stderr") && Limit(RLIMIT_AS, launch.memory) &&
      Limit(RLIMIT_FSIZE, launch.file_size))
    execve(command[0], (char *const *)command, variables);
  _exit(127);
}

pid_t StartProgram(Launch launch, const char *const arguments[])
{
  char ranks[16];
  /* mpiexec would add words of its own to a failure, and wait a second or two before it ends. */
  const char *command[MAX_ARGUMENTS] = {KW_MPIEXEC, "-n", ranks, "--quiet", "--mca", "odls_base_sigkill_timeout", "0"};
  int count = launch.ranks <= 1 ? 0 : 3;

#ifdef OPEN_MPI
  if (count) count = 7;
#endif
  (void)snprintf(ranks, sizeof ranks, "%d", launch.ranks);
  command[count++] = KW_BINARY_DIR "/knotwork";
  while (*arguments && count + 1 < MAX_ARGUMENTS) command[count++] = *arguments++;
  command[count] = NULL;
  if (launch.terminal) {
    terminal = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(terminal >= 0 && !grantpt(terminal) && !unlockpt(terminal));
  }
  const pid_t process = fork();
  assert_true(process >= 0);
  if (!process) Become(launch, command);
  return process;
}

static void CopyTerminal(void)
{
  static char text[1 << 16];
  size_t size = 0;

  for (ssize_t got; (got = read(terminal, text + size, sizeof text - size)) > 0;) size += (size_t)got;
  (void)ScratchFile("stderr", text, size);
  (void)close(terminal);
  terminal = -1;
}

Result WaitForProgram(pid_t process)
{
  static char *out, *err;
  int status = 0;

  if (terminal >= 0) CopyTerminal();
  assert_int_equal(waitpid(process, &status, 0), process);
  ReadInto("stdout", &out);
  ReadInto("stderr", &err);
  return (Result){WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), out, err};
}

Result RunProgram(Launch launch, const char *const arguments[])
{
  return WaitForProgram(StartProgram(launch, arguments));
}

int CountOf(const char text[], const char words[])
{
  int count = 0;

  for (; (text = strstr(text, words)); text += strlen(words)) count++;
  return count;
}

void CheckExit(Result result, int code, const char words[], const char file[], int line)
{
  const bool is_short = CountOf(result.err, "\n") == 1 && strlen(result.err) < 400;

  if (result.code == code && (words ? is_short && strstr(result.err, words) : !result.err[0])) return;
  print_error("expected code %d and \"%s\", got %d and: %s\n", code, words ? words : "", result.code, result.err);
  _fail(file, line);
}

int CsvRows(const char csv[])
{
  return CountOf(csv, "\n") - 1;
}

static const char *After(const char text[], char separator, int count)
{
  for (; count > 0 && *text; text++) count -= *text == separator;
  assert_int_equal(count, 0);
  return text;
}

double CsvValue(const char csv[], int row, const char column[])
{
  int place = 0;
  char *end;

  for (const char *name = csv; strcspn(name, ",\n") != strlen(column) || strncmp(name, column, strlen(column)) != 0;
       place++)
    name = After(name, ',', 1);
  const char *entry = After(After(csv, '\n', row < 0 ? CsvRows(csv) : row + 1), ',', place);
  const double value = strtod(entry, &end);
  return end == entry || *entry == '\n' ? NAN : value;
}
