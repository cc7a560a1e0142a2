/* The examples that come with the program. */
#ifndef KW_PROGRAM_EXAMPLES_H
#define KW_PROGRAM_EXAMPLES_H

#include <stdio.h>

/* Print the name and the opening comment of each options file in the first of the folders that has any. */
void KwListExamples(const char *const folders[], FILE *stream);

#endif
