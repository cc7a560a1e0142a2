/* The memory limit of control groups, on mock-ups of /proc/self/cgroup and /sys/fs/cgroup. */
#include "base/cgroup.h"
#include "support/testing.h"

#include <sys/stat.h>

#define V1_UNLIMITED "9223372036854771712\n"

/* Write a scratch file, and make the folders above it. */
static void Write(const char name[], const char text[])
{
  for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
    char folder[PETSC_MAX_PATH_LEN];
    (void)snprintf(folder, sizeof folder, "%.*s", (int)(slash - name), name);
    (void)mkdir(ScratchPath(folder), 0700);
  }
  ScratchFile(name, text, strlen(text));
}

static double Limit(const char mount[], const char membership[])
{
  Write("membership", membership);
  return KwControlGroupLimit(ScratchPath("membership"), ScratchPath(mount));
}

TEST(version_2_takes_the_lowest_limit_on_the_way_up)
{
  Write("v2/slurm/memory.max", "9000\n");
  Write("v2/slurm/job_7/memory.max", "4000\n");
  Write("v2/slurm/job_7/step_0/memory.max", "max\n");
  Write("v2/slurm/job_7/step_1/memory.max", "3000\n");
  Write("v2/slurm/job_8/memory.max", "1000\n");
  assert_near(Limit("v2", "0::/slurm/job_7/step_0/task_0\n"), 4000, 0);
  assert_near(Limit("v2", "0::/slurm/job_7/step_1\n"), 3000, 0);
  assert_near(Limit("v2", "0::/slurm"), 9000, 0);
  assert_true(isinf(Limit("v2", "0::/user.slice\n")));
}

TEST(version_1_follows_the_memory_controller)
{
  Write("v1/memory/memory.limit_in_bytes", V1_UNLIMITED);
  Write("v1/memory/slurm/job:7/memory.limit_in_bytes", "8589934592\n");
  Write("v1/memory/slurm/job:7/step_0/memory.limit_in_bytes", V1_UNLIMITED);
  Write("v1/memory/other/memory.limit_in_bytes", "1000\n");
  assert_near(Limit("v1", "5:cpu,cpuacct:/other\n4:memory:/slurm/job:7/step_0\n1:name=memory:/other\n0::/other\n"),
              0x1p33, 0);
  assert_near(Limit("v1", "4:hugetlb,memory:/other\n"), 1000, 0);
  assert_true(Limit("v1", "4:memory:/\n") > 1e18);
}

TEST(a_container_has_its_limit_at_the_top)
{
  Write("new/memory.max", "5000\n");
  Write("old/memory/memory.limit_in_bytes", "6000\n");
  assert_near(Limit("new", "0::/\n"), 5000, 0);
  assert_near(Limit("old", "9:memory:/docker/0123abcd\n"), 6000, 0);
  assert_near(KwControlGroupLimit(ScratchPath("absent"), ScratchPath("new")), 5000, 0);
}

TEST(what_cannot_be_read_is_no_limit)
{
  Write("odd/memory.max", "");
  assert_true(isinf(Limit("odd", "\nno colon\n1:\n0::/\n")));
  assert_true(isinf(KwControlGroupLimit(ScratchPath("absent"), ScratchPath("absent"))));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(version_2_takes_the_lowest_limit_on_the_way_up),
                                     cmocka_unit_test(version_1_follows_the_memory_controller),
                                     cmocka_unit_test(a_container_has_its_limit_at_the_top),
                                     cmocka_unit_test(what_cannot_be_read_is_no_limit)};
  return RUN_TESTS(tests);
}
