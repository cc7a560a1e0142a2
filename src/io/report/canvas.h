/* A picture of a mesh and a solution. Each rank paints its cells, and the first collects the parts.

   Areas are pixels, so that the size of a picture does not grow with the mesh; edges are lines. In 1D there is one row
   of pixels. Positions count pixels from the top left corner. */
#ifndef KW_IO_REPORT_CANVAS_H
#define KW_IO_REPORT_CANVAS_H

#include "base/memory.h"

enum { KW_PIXELS = 900, KW_SUBPIXELS = 4 };

/* What a pixel holds. The first KW_SMOOTH_LAYERS vary within a cell. */
typedef enum { KW_LAYER_U, KW_LAYER_GRADIENT, KW_LAYER_LEVEL, KW_LAYER_ERROR, KW_LAYERS } KwLayer;
enum { KW_SMOOTH_LAYERS = KW_LAYER_LEVEL };

typedef struct {
  double x, y, values[KW_SMOOTH_LAYERS];
} KwVertex;

/* The other layers, on one cell. A pixel keeps the greatest that it is given. */
typedef struct {
  double level, error;
} KwCellValues;

/* In subpixels. It runs to the right, or else down. */
typedef struct {
  int16_t from[2], to[2];
  int32_t side; /* the number of the outer side that it lies on, or 0 */
} KwSegment;

typedef struct {
  KwSegment *segments;
  PetscInt count, room;
} KwLines;

typedef struct {
  int rows;                  /* of KW_PIXELS each, and at most as many */
  double *layers[KW_LAYERS]; /* -INFINITY outside the domain */
  KwLines edges, outline;    /* the second of the domain and its subdomains */
} KwCanvas;

static inline size_t KwCanvasArea(const KwCanvas *canvas)
{
  return (size_t)canvas->rows * KW_PIXELS;
}

static inline KwVertex KwVertexBetween(KwVertex a, KwVertex b, double share)
{
  KwVertex between = {a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), {0}};

  for (int l = 0; l < KW_SMOOTH_LAYERS; l++) between.values[l] = a.values[l] + share * (b.values[l] - a.values[l]);
  return between;
}

/* Make a canvas that starts as all zero but `rows` blank, or blank it again. */
PetscErrorCode KwCanvasClear(KwCanvas *canvas);
PetscErrorCode KwCanvasDestroy(KwCanvas *canvas);

/* Paint the pixels whose centres are in a triangle, or in an interval of the first row. */
void KwCanvasFill(KwCanvas *canvas, KwVertex a, KwVertex b, KwVertex c, KwCellValues cell);
void KwCanvasFillInterval(KwCanvas *canvas, KwVertex a, KwVertex b, KwCellValues cell);

/* Bring all ranks' work to the first. Collective. */
PetscErrorCode KwCanvasCollect(KwCanvas *canvas, MPI_Comm comm);

/* Close the cracks, a pixel wide, between curved cells that were sampled at different points. */
void KwCanvasSeal(KwCanvas *canvas);

/* lines.c: add the part of a segment that is on a canvas of so many rows. */
PetscErrorCode KwLinesAdd(KwLines *lines, int rows, KwVertex a, KwVertex b, PetscInt side);

/* Order the segments by their sides, and then by their ends. */
void KwLinesSort(KwLines *lines);

/* Write the data of an SVG path, in subpixels. `turn` is the greatest angle at which a line goes on. Sorts. */
PetscErrorCode KwLinesPrint(FILE *stream, KwLines *lines, double turn);

/* contours.c: add the lines on which a layer has one of these rising values. */
PetscErrorCode KwCanvasTrace(const KwCanvas *canvas, KwLayer layer, int count, const double values[], KwLines *lines);

#endif
