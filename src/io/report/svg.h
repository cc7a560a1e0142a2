/* Figures in SVG. Each carries its own styles, so that it can be saved as a file. Lengths are in the figure's units. */
#ifndef KW_IO_REPORT_SVG_H
#define KW_IO_REPORT_SVG_H

#include "base/base.h"

enum { KW_FIGURE_WIDTH = 640 };

#define KwPut(stream, ...) ((void)fprintf(stream, __VA_ARGS__))

/* Write users' text so that it stays text, in HTML and in XML, between tags and between quotes. */
void KwPutText(FILE *stream, const char text[]);

/* Begin a figure, which "</svg>" ends. `name` is that of the file when it is saved. */
void KwSvgBegin(FILE *stream, const char name[], const char title[], double height);

/* Markup at a point; `anchor` is "start", "middle" or "end". */
void KwSvgLabel(FILE *stream, double x, double y, const char anchor[], const char markup[]);

typedef struct {
  char text[128];
} KwMarkup;

/* A number with the digits that tell multiples of `step` apart, and with a power of ten where that is shorter. */
KwMarkup KwSvgNumber(double value, double step);

KwMarkup KwSvgPower(double factor, int exponent);

/* 1, 2 or 5 times a power of ten: the least that cuts `length` into at most `parts`. */
double KwRoundStep(double length, double parts);

/* Values from `low` to `high` go to the positions from `start` to `end`. */
typedef struct {
  double low, high, start, end;
  bool logarithmic, whole; /* `whole`: ticks at integers only */
  KwMarkup title;
} KwScale;

double KwScalePosition(const KwScale *scale, double value);

/* A value v reads (v - shift) / unit. */
typedef struct {
  double shift, unit;
} KwUnits;

/* Give a linear scale the units in which its labels are short, and say them in its title. */
KwUnits KwScaleSimplify(KwScale *scale);

/* Draw the frame of two scales, with their ticks and titles, and if asked a grid. */
void KwSvgAxes(FILE *stream, const KwScale *x, const KwScale *y, bool grid);

/* A byte for each pixel, top row first. Byte 0 is clear; b has colours[b - 1]. */
typedef struct {
  int columns, rows;
  const uint8_t *pixels;
  int colour_count;
  const unsigned *colours;
} KwImage;

/* png.c: draw an image from its top left corner, with pixels of this size. */
PetscErrorCode KwSvgImage(FILE *stream, double x, double y, double pixel, const KwImage *image);

void KwPutBase64(FILE *stream, const uint8_t bytes[], size_t size);

#endif
