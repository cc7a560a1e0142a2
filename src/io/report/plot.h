/* Plots of histories against their dofs. */
#ifndef KW_IO_REPORT_PLOT_H
#define KW_IO_REPORT_PLOT_H

#include "solvers/history.h"

typedef struct {
  const KwHistory *history;
  KwColumn column;
  const char *label;      /* text */
  PetscReal optimal_rate; /* to draw beside it, unless 0 or an earlier curve has the same */
} KwCurve;

typedef struct {
  const char *name, *title, *axis; /* markup */
  bool logarithmic;                /* then the legend has the fitted rates */
  PetscInt count;
  const KwCurve *curves;
  const char *legend; /* text: what the labels are values of; or NULL */
} KwPlot;

/* Whether any curve has a value above 0 to draw. */
bool KwPlotHasPoints(const KwPlot *plot);

/* Write the plot as SVG. */
PetscErrorCode KwPlotDraw(FILE *stream, const KwPlot *plot);

/* The same as a figure of a page, if it has points. */
PetscErrorCode KwPlotPrintFigure(FILE *stream, KwPlot plot);

#endif
