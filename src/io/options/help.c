/* The text of -help, made from the table. */
#include "io/options/numbers.h"

enum { HELP_COLUMN = 34, HELP_WIDTH = 100 };

void KwOptionDescribe(const KwOption *option, size_t size, char text[])
{
  char words[KW_MESSAGE_SIZE], range[64] = "";
  const char *notes[] = {words, range, option->fallback};

  KwOptionListWords(option, ", ", sizeof words, words);
  if (option->high) KwDescribeRange(option, sizeof range, range);
  if (option->kind == KW_VALUE_QUADRATURE)
    (void)snprintf(range + strlen(range), sizeof range - strlen(range), "; K up to %d", KW_MAX_POINTS_ABOVE_DEGREE);
  size_t length = (size_t)snprintf(text, size, "%s", option->help);
  bool opened = false;
  for (int i = 0; i < 3 && length < size; i++) {
    if (!notes[i] || !*notes[i]) continue;
    const char *lead = i == 2 ? "default " : i == 0 && option->kind == KW_VALUE_INTEGER ? "or " : "";
    length += (size_t)snprintf(text + length, size - length, "%s%s%s", opened ? "; " : " (", lead, notes[i]);
    opened = true;
  }
  if (opened && length < size) (void)snprintf(text + length, size - length, ")");
}

static void PrintOption(const KwOption *option, FILE *stream)
{
  char description[2 * KW_MESSAGE_SIZE], *rest = description;
  int column = fprintf(stream, "  %s%s %s", option->name, option->numbered ? "[_N]" : "", option->argument);

  KwOptionDescribe(option, sizeof description, description);
  if (column >= HELP_COLUMN) column = HELP_WIDTH;
  for (const char *word; (word = strsep(&rest, " "));) {
    if (column + 1 + (int)strlen(word) > HELP_WIDTH) column = fputc('\n', stream) == EOF;
    column += fprintf(stream, "%*s %s", PetscMax(0, HELP_COLUMN - column), "", word);
  }
  (void)fputc('\n', stream);
}

static const char usage[] =
    "Usage: knotwork [FILE.opts | EXAMPLE ...] [-option value ...]\n\n"
    "Solves -div(a grad u) + c u = f with adaptive splines, and bounds the error. For instance:\n\n"
    "  knotwork lshape -space_degree 4 -output out\n"
    "  knotwork -problem_exact \"sin(pi*x)*sin(pi*y)\"\n"
    "  knotwork -geometry part.msh -problem_source 1 -quantity max\n\n";

void KwSettingsPrintUsage(FILE *stream)
{
  (void)fprintf(stream, "%s-list names the examples, and -help the options.\n", usage);
}

void KwSettingsPrintHelp(FILE *stream)
{
  (void)fprintf(
      stream, "%sLater files beat earlier ones, and the command line beats all. A path in a file is relative to it.\n",
      usage);
  for (const KwOption *option = kw_options; option->name; option++) {
    if (option->heading) (void)fprintf(stream, "\n%s\n", option->heading);
    PrintOption(option, stream);
  }
  (void)fputs("\nThe value none takes back an option that has no default. PETSc's options work too, such as\n"
              "-ksp_rtol, -pc_type, -ksp_monitor and -log_view.\n\n"
              "Exit codes: 0 done, 1 failure while computing or writing, 2 bad input, 3 rate missed.\n",
              stream);
}
