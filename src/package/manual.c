/* Writes the man page, from the table of options, to the file that its argument names. */
#include "io/options/table.h"

static const char opening[] =
    ".SH NAME\n"
    "knotwork \\- adaptive isogeometric Poisson solver\n"
    ".SH SYNOPSIS\n"
    "\\fBknotwork\\fR [\\fIFILE.opts\\fR | \\fIEXAMPLE\\fR ...] [\\fB\\-option\\fR \\fIvalue\\fR ...]\n"
    ".SH DESCRIPTION\n"
    "Solves \\-div(a grad u) + c u = f on NURBS domains with adaptive splines, and bounds the error.\n"
    ".PP\n"
    "An options file has one option a line, and comments after #. Later files beat earlier ones, and the command\n"
    "line beats all. A path in a file is relative to it.\n"
    ".SH OPTIONS\n"
    "[_N] stands for an optional number or name of a side or subdomain. The value\n.B none\n"
    "takes back an option that has no default. PETSc's options work too, such as\n"
    ".BR \\-ksp_rtol \" and \" \\-pc_type .\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n0\ndone, or stopped by a signal\n"
    ".TP\n1\nfailure while computing or writing\n"
    ".TP\n2\nbad input\n"
    ".TP\n3\nthe rate of \\fB\\-expect_rate\\fR was missed\n"
    ".SH EXAMPLES\n"
    ".nf\n"
    "knotwork lshape \\-space_degree 4 \\-output out\n"
    "knotwork \\-problem_exact \"sin(pi*x)*sin(pi*y)\"\n"
    "knotwork \\-geometry part.msh \\-problem_source 1 \\-quantity max\n"
    ".fi\n"
    ".SH SEE ALSO\n"
    "The manual, which starts at\n.I share/doc/knotwork/README.md\nbelow the prefix of the installation.\n";

/* Text that roff shows as it is, so that it can be copied to a shell. */
static void PrintText(FILE *page, const char before[], const char text[], const char after[])
{
  (void)fprintf(page, "%s\\&", before);
  for (; *text; text++) {
    const char *escape = *text == '-' ? "\\-" : *text == '\\' ? "\\e" : *text == '"' ? "\\(dq" : NULL;
    (void)(escape ? fputs(escape, page) : fputc(*text, page));
  }
  (void)fputs(after, page);
}

static void PrintOption(FILE *page, const KwOption *option)
{
  char description[2 * KW_MESSAGE_SIZE];

  if (option->heading) PrintText(page, ".SS ", option->heading, "\n");
  PrintText(page, ".TP\n\\fB", option->name, option->numbered ? "\\fR[_N]" : "\\fR");
  PrintText(page, " \\fI", option->argument, "\\fR\n");
  KwOptionDescribe(option, sizeof description, description);
  PrintText(page, "", description, "\n");
}

int main(int argc, char *argv[])
{
  FILE *page = argc == 2 ? fopen(argv[1], "w") : NULL;

  if (!page) return EXIT_FAILURE;
  (void)fprintf(page, ".TH KNOTWORK 1 \"\" \"Knotwork %s\" \"User Commands\"\n.nh\n.ad l\n%s", KwVersion(), opening);
  for (const KwOption *option = kw_options; option->name; option++) PrintOption(page, option);
  (void)fputs(closing, page);
  const bool failed = ferror(page);
  return fclose(page) || failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
