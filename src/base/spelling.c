#include "base/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum { LONGEST = 255 };

static size_t Least(size_t a, size_t b)
{
  return a < b ? a : b;
}

static bool SameLetter(char a, char b)
{
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

size_t KwEditDistance(const char a[], const char b[])
{
  const size_t m = Least(strlen(a), LONGEST), n = Least(strlen(b), LONGEST);
  const size_t rest_a = strlen(a + m), rest_b = strlen(b + n);
  size_t rows[3][LONGEST + 1] = {{0}}; /* rows[i % 3][j]: from the first i letters of a to the first j of b */

  for (size_t j = 0; j <= n; j++) rows[0][j] = j;
  for (size_t i = 1; i <= m; i++) {
    size_t *row = rows[i % 3];
    const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
    row[0] = i;
    for (size_t j = 1; j <= n; j++) {
      row[j] = Least(Least(above[j], row[j - 1]) + 1, above[j - 1] + !SameLetter(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && SameLetter(a[i - 1], b[j - 2]) && SameLetter(a[i - 2], b[j - 1]))
        row[j] = Least(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[m % 3][n] + rest_a + rest_b - 2 * Least(rest_a, rest_b);
}
