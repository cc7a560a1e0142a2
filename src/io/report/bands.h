/* Colour scales: bands of one colour each, which meet at round values. */
#ifndef KW_IO_REPORT_BANDS_H
#define KW_IO_REPORT_BANDS_H

#include "io/report/canvas.h"
#include "io/report/svg.h"
#include "space/grid.h"

typedef struct {
  KwScale scale; /* in `units`; whoever draws it sets its positions */
  KwUnits units;
  double label_step; /* of a linear scale */
  bool open_ended;   /* the last band holds deeper levels too */
  int count;
  int first_contour;                /* the index in `bounds`; every second bound has one */
  double bounds[KW_MAX_LEVELS + 1]; /* in the values' own units */
  unsigned colours[KW_MAX_LEVELS];
} KwBands;

/* For those of a layer's values that are finite. Levels that fewer than `least` of them have share the last band. */
KwBands KwBandsFit(KwLayer layer, size_t count, const double values[], size_t least);

/* Where a value lies, from 0 to 1. */
double KwBandsShare(const KwBands *bands, double value);

/* For each value 1 more than its band, or 0 for -INFINITY. */
void KwBandsClassify(const KwBands *bands, size_t count, const double values[], uint8_t image[]);

/* Draw the bar with its labels, and its title above, which stays left of `right`. */
void KwBandsDraw(FILE *stream, const KwBands *bands, double left, double right, double top, double height);

#endif
