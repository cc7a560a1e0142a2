/* The numbers of a Gmsh file, be they text or binary. */
#ifndef KW_GEOMETRY_FORMATS_GMSH_SOURCE_H
#define KW_GEOMETRY_FORMATS_GMSH_SOURCE_H

#include "geometry/formats/scan.h"

typedef struct {
  KwScanner scanner;
  const char *end;
  bool binary;  /* for now: even binary files have their headings in text */
  bool swapped; /* the other byte order */
} KwSource;

/* `width` is the bytes that it takes in binary: 4, or 8. `what` names it in messages. */
PetscErrorCode KwSourceInteger(KwSource *source, int width, const char what[], int lowest, int highest, int *value);

/* With `values` NULL, they are skipped. */
PetscErrorCode KwSourceReals(KwSource *source, int count, const char what[], PetscReal values[]);

/* In text, the line must end here. */
PetscErrorCode KwSourceEndRecord(KwSource *source);

/* Go to the start of the next line, and read binary from there if so told. */
PetscErrorCode KwSourceBeginData(KwSource *source, bool binary);

/* Back in text, take the next word if it is this one, and say whether it was. */
bool KwSourceTake(KwSource *source, const char word[]);

#endif
