/* What the pages of a run and of a sweep share: their frame, styles and script. */
#ifndef KW_IO_REPORT_PAGE_H
#define KW_IO_REPORT_PAGE_H

#include "io/options/settings.h"

/* `title` is text. */
void KwPageBegin(FILE *stream, const char title[]);

/* End with the options in force. */
void KwPageEnd(FILE *stream, KwSettings settings);

#endif
