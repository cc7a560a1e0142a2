/* Decoding of text files, and the distance between names. */
#include "support/testing.h"

#include "base/spelling.h"
#include "base/text.h"

#include <unistd.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void ExpectText(const char bytes[], size_t size, const char want[])
{
  char message[KW_MESSAGE_SIZE], *text = KwTextDecode(bytes, size, message);
  assert_string_equal(text ? text : message, want);
  free(text);
}

static void ExpectUnreadable(const char path[], const char words[])
{
  char message[KW_MESSAGE_SIZE];
  assert_null(KwTextRead(path, message));
  assert_contains(message, path);
  assert_contains(message, words);
}

TEST(encodings_give_the_same_text)
{
  ExpectText(BYTES("a \xC3\xA9\n"), "a é\n");
  ExpectText(BYTES("\xEF\xBB\xBF\x61 \xC3\xA9\n"), "a é\n");
  ExpectText(BYTES("a \xE9\n"), "a é\n");
  ExpectText(BYTES("\xFF\xFE\x61\0 \0\xE9\0\n\0"), "a é\n");
  ExpectText(BYTES("\xFE\xFF\0a\0 \0\xE9\0\n"), "a é\n");
  ExpectText(BYTES("a\0 \0\xE9\0\n\0"), "a é\n");
  ExpectText(BYTES("\0a\0 \0\xE9\0\n"), "a é\n");
  ExpectText(BYTES("\xFF\xFE\x35\xD8\x0B\xDF"), "𝜋");
  ExpectText(BYTES("𝜋 \x93x\x94 \x80"), "𝜋 “x” €");
  ExpectText(BYTES("\xC0\xAF \xE2"), "À¯ â"); /* an overlong and a cut-off sequence are no UTF-8 */
  ExpectText(NULL, 0, "");
}

TEST(line_ends_spaces_and_signs_become_plain)
{
  ExpectText(BYTES("a\r\n\r\nb\r\rc\n\x1A"), "a\n\nb\n\nc\n");
  ExpectText(BYTES("a\u00A0b\xA0\u2009\u202F\u22121\u200B\t"), "a b   -1\t");
}

TEST(files_are_read_whole)
{
  static char bytes[300000];
  char message[KW_MESSAGE_SIZE];

  for (size_t i = 0; i + 1 < sizeof bytes; i++) bytes[i] = (char)('a' + i % 23);
  char *text = KwTextRead(ScratchFile("long.txt", bytes, sizeof bytes - 1), message);
  assert_true(text && !strcmp(text, bytes));
  free(text);
}

TEST(unreadable_files_are_named_with_the_cause)
{
  const char *large = ScratchFile("large.txt", BYTES("a"));

  assert_int_equal(truncate(large, KW_MAX_FILE_BYTES + 1), 0);
  ExpectUnreadable(large, "too large (the limit is 64 MB)");
  ExpectUnreadable("/dev/zero", "too large");
  ExpectUnreadable(ScratchPath("absent.txt"), "No such file");
  ExpectUnreadable(ScratchPath("."), "a directory");
  ExpectUnreadable(ScratchFile("a.h5", BYTES("\x89HDF\r\n\x1A\n")), "not a text file (line 2");
  ExpectUnreadable(ScratchFile("zero.txt", BYTES("a long line with a \0 in it")), "not a text file");
  ExpectUnreadable(ScratchFile("cut.txt", BYTES("\xFF\xFE\x61\0b")), "broken UTF-16");
  ExpectUnreadable(ScratchFile("lone.txt", BYTES("\xFF\xFE\x35\xD8\x61\0")), "broken UTF-16");
}

TEST(edit_distance_counts_slips_of_the_hand)
{
  char long_name[1001] = "";

  assert_int_equal(KwEditDistance("Degree", "dEGREE"), 0);
  assert_int_equal(KwEditDistance("degere", "degree"), 1);
  assert_int_equal(KwEditDistance("kitten", "sitting"), 3);
  assert_int_equal(KwEditDistance("", "gap"), 3);
  assert_int_equal(KwEditDistance("gap", ""), 3);
  memset(long_name, 'a', sizeof long_name - 1);
  assert_int_equal(KwEditDistance(long_name, "aa"), 998);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(encodings_give_the_same_text),
      cmocka_unit_test(line_ends_spaces_and_signs_become_plain),
      cmocka_unit_test(files_are_read_whole),
      cmocka_unit_test(unreadable_files_are_named_with_the_cause),
      cmocka_unit_test(edit_distance_counts_slips_of_the_hand),
  };
  return RUN_TESTS(tests);
}
