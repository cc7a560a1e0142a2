/* The view of a 3D solution that can be turned and cut. The page holds bricks, and assets/model.js paints them. */
#ifndef KW_IO_REPORT_MODEL_H
#define KW_IO_REPORT_MODEL_H

#include "io/report/subject.h"

/* `stream` is NULL on all ranks but the first. Collective. */
PetscErrorCode KwModelDraw(FILE *stream, const KwSubject *subject);

#endif
