/* Runs of the program inside this process. */
#include "support/testing.h"
#include <knotwork/knotwork.h>

typedef struct {
  char said[8192], warned[1024];
} Heard;

static void Listen(PetscBool is_warning, const char text[], void *context)
{
  Heard *heard = context;

  if (is_warning) assert_ok(PetscStrlcat(heard->warned, text, sizeof heard->warned));
  else assert_ok(PetscStrlcat(heard->said, text, sizeof heard->said));
}

static PetscErrorCode Create(const char *const argv[], Heard *heard, KwJob *job)
{
  int argc = 0;

  while (argv[argc]) argc++;
  return KwJobCreate(argc, argv, (const char *const[]){EXAMPLE(""), NULL}, Listen, heard, job);
}

#define ARGUMENTS(...) ((const char *const[]){"knotwork", __VA_ARGS__, NULL})

TEST(a_job_keeps_its_options_and_its_words_to_itself)
{
  Heard heard = {0};
  KwStopReason reason;
  PetscBool found;
  KwJob job;
  char *table;

  assert_ok(PetscOptionsSetValue(NULL, "-ksp_type", "nonsense"));
  assert_ok(Create(ARGUMENTS("lshape", "-adapt_max_steps=1", "-adapt_rtol=1e-9", "-ksp_monitor", "-probe=-0.5,0.5"),
                   &heard, &job));
  assert_refused(KwJobWrite(job, "report.html", ScratchPath("report.html")), "before the run");
  assert_ok(KwJobRun(job, &reason));
  assert_int_equal(reason, KW_STOP_STEPS);
  assert_contains(heard.said, "KSP Residual norm");
  assert_contains(heard.said, "Probes:");
  assert_contains(heard.warned, "warning: ");
  assert_ok(PetscOptionsHasName(NULL, NULL, "-ksp_monitor", &found));
  assert_false(found);
  assert_ok(PetscOptionsClearValue(NULL, "-ksp_type"));

  assert_ok(KwJobGetTable(job, "probes.csv", &table));
  assert_contains(table, "\n-0.5,0.5,0.79");
  free(table);
  assert_ok(KwJobWrite(job, "report.html", ScratchPath("report.html")));
  assert_refused(KwJobGetTable(job, "other.csv", &table), "other.csv");
  assert_refused(KwJobWrite(job, "other.h5", ScratchPath("other.h5")), "other.h5");
  assert_refused(KwJobRun(job, NULL), "only once");
  assert_ok(KwJobDestroy(&job));
}

TEST(an_interrupted_job_is_saved_loaded_and_sampled)
{
  enum { CELLS = 16, POINTS = CELLS * 9 };
  const char *path = ScratchPath("saved.h5");
  PetscReal points[POINTS][2], values[POINTS];
  unsigned char lines[CELLS * 4];
  Heard heard = {0};
  KwStopReason reason;
  KwSolver solver;
  PetscInt cells;
  KwJob job;

  assert_ok(Create(ARGUMENTS("-problem_exact", "x^4 + y"), &heard, &job));
  KwJobInterrupt(job);
  assert_ok(KwJobRun(job, &reason));
  assert_int_equal(reason, KW_STOP_INTERRUPTED);
  assert_ok(KwJobWrite(job, "solution.h5", path));
  assert_ok(KwJobDestroy(&job));

  assert_ok(Create(ARGUMENTS("-restart", path), &heard, &job));
  assert_ok(KwJobGetSolver(job, NULL, &solver));
  assert_ok(KwSolverSample(solver, 3, &cells, NULL, NULL, NULL));
  assert_int_equal(cells, CELLS);
  assert_ok(KwSolverSample(solver, 3, &cells, points[0], values, lines));
  for (int i = 0; i < POINTS; i++) assert_near(values[i], pow(points[i][0], 4) + points[i][1], 1e-3);
  assert_null(memchr(lines, 0, sizeof lines));
  assert_ok(KwJobDestroy(&job));
}

TEST(mistakes_are_refused)
{
  Heard heard = {0};
  KwJob job;

  assert_refused(Create(ARGUMENTS("lshap"), &heard, &job), "did you mean lshape");
  assert_null(job);
  assert_refused(Create(ARGUMENTS("-log_view"), &heard, &job), "only the program");
  assert_ok(Create(ARGUMENTS("-problem_source", "log(x - 0.5)"), &heard, &job));
  assert_refused(KwJobRun(job, NULL), "NaN");
  assert_refused(KwJobGetSolver(job, NULL, NULL), "has failed");
  assert_ok(KwJobDestroy(&job));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_job_keeps_its_options_and_its_words_to_itself),
                                     cmocka_unit_test(an_interrupted_job_is_saved_loaded_and_sampled),
                                     cmocka_unit_test(mistakes_are_refused)};

  return RUN_TESTS(tests);
}
