#include "support/testing.h"

static PetscErrorCode Refuse(int value)
{
  KwRequire(value > 0, "%d is not positive", value);
  return 0;
}

TEST(blame_puts_the_place_before_the_cause)
{
  assert_ok(KwBlame(Refuse(1), "unseen"));
  assert_refused(KwBlame(Refuse(-2), "%s:%d", "a.opts", 3), "a.opts:3: -2 is not positive");
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(blame_puts_the_place_before_the_cause)};
  return RUN_TESTS(tests);
}
