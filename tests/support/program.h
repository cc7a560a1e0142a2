/* Running the program knotwork as a user does, in the scratch folder, and reading what it writes. */
#ifndef KW_TESTING_PROGRAM_H
#define KW_TESTING_PROGRAM_H

#include "testing.h"

#include <sys/types.h>

/* Texts last until the program is started again. */
typedef struct {
  int code; /* the exit code, or minus the signal that killed it */
  const char *out, *err;
} Result;

typedef struct {
  int ranks;                /* above 1, under mpiexec */
  size_t memory, file_size; /* limits in bytes, unless 0 */
  bool terminal;            /* stderr is one */
} Launch;

#define ARGUMENTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define Knotwork(...) RunProgram((Launch){0}, ARGUMENTS(__VA_ARGS__))
#define KnotworkOn(count, ...) RunProgram((Launch){.ranks = (count)}, ARGUMENTS(__VA_ARGS__))

Result RunProgram(Launch launch, const char *const arguments[]);

/* The same in two halves, for one process at a time. */
pid_t StartProgram(Launch launch, const char *const arguments[]);
Result WaitForProgram(pid_t process);

/* The run must end with this code. For any but 0, stderr must be one line with `words` in it; for 0, empty. */
#define assert_exit(result, code, words) CheckExit(result, code, words, __FILE__, __LINE__)
#define assert_done(result) assert_exit(result, 0, NULL)
void CheckExit(Result result, int code, const char words[], const char file[], int line);

/* Files of the scratch folder. A missing one reads as "". The last 8 texts stay valid. */
bool ScratchHas(const char name[]);
const char *ScratchText(const char name[]);

int CountOf(const char text[], const char words[]);

/* A table with a heading and no quotes: its rows, and one entry. Row -1 is the last. An empty entry is NaN. */
int CsvRows(const char csv[]);
double CsvValue(const char csv[], int row, const char column[]);

#endif
