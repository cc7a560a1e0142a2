/* cmocka with PETSc: assertions on error codes, and a main function that also checks for leaks. */
#ifndef KW_TESTING_H
#define KW_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/base.h"

#define assert_ok(call) CheckOk(call, #call, __FILE__, __LINE__)
/* The call must fail as bad input, with `words` in its message. */
#define assert_refused(call, words) CheckRefused(call, words, __FILE__, __LINE__)
#define assert_near(got, want, tolerance) CheckNear(got, want, tolerance, __FILE__, __LINE__)
#define assert_between(got, low, high) CheckBetween(got, low, high, __FILE__, __LINE__)
#define assert_contains(text, words) CheckContains(text, words, __FILE__, __LINE__)
#define RUN_TESTS(tests) RunTests(__FILE__, tests, sizeof(tests) / sizeof((tests)[0]))
#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) ((PetscInt)(sizeof(array) / sizeof((array)[0])))
#define DATA(name) KW_SOURCE_DIR "/tests/data/" name
#define EXAMPLE(name) KW_SOURCE_DIR "/examples/" name

void CheckOk(PetscErrorCode status, const char call[], const char file[], int line);
void CheckRefused(PetscErrorCode status, const char words[], const char file[], int line);
void CheckNear(double got, double want, double tolerance, const char file[], int line);
void CheckBetween(double got, double low, double high, const char file[], int line);
void CheckContains(const char text[], const char words[], const char file[], int line);
int RunTests(const char name[], const struct CMUnitTest tests[], size_t count);

/* The path of `name` in a folder that lasts as long as RunTests. The last 16 results stay valid. */
const char *ScratchPath(const char name[]);

/* Write a file there, and return its path. */
const char *ScratchFile(const char name[], const void *bytes, size_t size);

#endif
