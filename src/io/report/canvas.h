/* A square picture of a mesh and a solution. Each rank paints its cells, and the first collects the parts.

   Areas are pixels, so that the size of a picture does not grow with the mesh; edges are lines. In 1D only the first
   row of pixels is used. Positions count pixels from the top left corner. */
#ifndef KW_IO_REPORT_CANVAS_H
#define KW_IO_REPORT_CANVAS_H

#include "base/memory.h"

enum { KW_PIXELS = 900, KW_SUBPIXELS = 4 };

typedef struct {
  double x, y, u;
} KwVertex;

/* In subpixels. It runs to the right, or else down. */
typedef struct {
  int16_t from[2], to[2];
} KwSegment;

typedef struct {
  KwSegment *segments;
  PetscInt count, room;
} KwLines;

typedef struct {
  double *values;  /* -INFINITY outside the domain */
  uint8_t *levels; /* one more than the deepest level in the pixel; 0 outside */
  KwLines edges, outline;
} KwCanvas;

/* Make a canvas that starts as all zero blank, or blank it again. */
PetscErrorCode KwCanvasClear(KwCanvas *canvas);
PetscErrorCode KwCanvasDestroy(KwCanvas *canvas);

/* Paint the pixels whose centres are in a triangle, or in an interval of the first row. */
void KwCanvasFill(KwCanvas *canvas, KwVertex a, KwVertex b, KwVertex c, PetscInt level);
void KwCanvasFillInterval(KwCanvas *canvas, KwVertex a, KwVertex b, PetscInt level);

/* Bring all ranks' work to the first. Collective. */
PetscErrorCode KwCanvasCollect(KwCanvas *canvas, MPI_Comm comm);

/* Close the cracks, a pixel wide, between curved cells that were sampled at different points. */
void KwCanvasSeal(KwCanvas *canvas);

/* lines.c: add the part of a segment that is on the canvas. */
PetscErrorCode KwLinesAdd(KwLines *lines, KwVertex a, KwVertex b);

/* Write the data of an SVG path, in subpixels. Reorders the segments. */
PetscErrorCode KwLinesPrint(FILE *stream, KwLines *lines);

#endif
