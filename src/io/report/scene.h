/* What the pictures show: the domain, or in 3D a plane through it, in windows that close in on the finest cells. */
#ifndef KW_IO_REPORT_SCENE_H
#define KW_IO_REPORT_SCENE_H

#include "io/report/subject.h"

/* A rectangle in the picture's two directions. On a thin domain, its shape is not the canvas's. */
typedef struct {
  double corner[2], size[2];
} KwWindow;

typedef struct {
  const KwSubject *subject;
  PetscInt dim;
  int axes[KW_MAX_DIM];      /* the coordinates that run right, up, and out of the picture */
  double focus[KW_MAX_DIM];  /* the centre of one of the finest cells, in that order; the plane passes through it */
  double lower[2], upper[2]; /* of the domain */
  int rows;                  /* of a canvas */
  KwWindow whole;
  int frames;     /* windows, of which the first is `whole` */
  double zoom[2]; /* from each to the next */

  KwList cells;         /* this rank's, as far as they may meet the plane */
  float (*boxes)[2][2]; /* for each, its centre and its half extent, measured from the focus in units of whole.size */
} KwScene;

/* Collective. */
PetscErrorCode KwSceneCreate(const KwSubject *subject, KwScene *scene);
PetscErrorCode KwSceneDestroy(KwScene *scene);

KwWindow KwSceneWindow(const KwScene *scene, int frame);

/* Where a point is on the canvas of a window. */
static inline KwVertex KwScenePlace(const KwScene *scene, const KwWindow *window, double right, double up)
{
  const double height = scene->dim == 1 ? 0.5 : (up - window->corner[1]) / window->size[1];

  return (KwVertex){KW_PIXELS * (right - window->corner[0]) / window->size[0], scene->rows * (1 - height), {0}};
}

/* paint.c: paint a window, with the edges of cells that are `least` pixels across or more. Collective. */
PetscErrorCode KwScenePaint(const KwScene *scene, KwWindow window, double least, KwCanvas *canvas);

/* pictures.c: write the figures of each layer for each window. `stream` is NULL on all ranks but the first.
   Collective. */
PetscErrorCode KwSceneDraw(FILE *stream, const KwScene *scene);

#endif
