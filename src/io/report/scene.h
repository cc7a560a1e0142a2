/* What the pictures show: the domain, or in 3D a plane through it, in windows that close in on the finest cells. */
#ifndef KW_IO_REPORT_SCENE_H
#define KW_IO_REPORT_SCENE_H

#include "integrate/solution.h"
#include "io/report/canvas.h"

/* A square in the picture's two directions. */
typedef struct {
  double corner[2], side;
} KwWindow;

typedef struct {
  KwSolution solution;
  PetscInt dim;
  int axes[KW_MAX_DIM];      /* the coordinates that run right, up, and out of the picture */
  double focus[KW_MAX_DIM];  /* the centre of one of the finest cells, in that order; the plane passes through it */
  double lower[2], upper[2]; /* of the domain */
  KwWindow whole;
  int frames;  /* windows, of which the first is `whole` */
  double zoom; /* from each to the next */

  KwList cells;         /* this rank's, as far as they may meet the plane */
  float (*boxes)[2][2]; /* for each, its centre and its half extent, measured from the focus in units of whole.side */
} KwScene;

/* Collective. */
PetscErrorCode KwSceneCreate(KwSolution solution, KwScene *scene);
PetscErrorCode KwSceneDestroy(KwScene *scene);

KwWindow KwSceneWindow(const KwScene *scene, int frame);

/* paint.c: paint a window, with the edges of cells that are `least` pixels across or more. Collective. */
PetscErrorCode KwScenePaint(const KwScene *scene, KwWindow window, double least, KwCanvas *canvas);

/* pictures.c: write the figures of the mesh and of the solution for each window. `stream` is NULL on all ranks but the
   first. Collective. */
PetscErrorCode KwSceneDraw(FILE *stream, const KwScene *scene);

#endif
