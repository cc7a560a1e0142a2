/* The file solution.h5. docs/outputs.md has its layout, which later versions must go on reading. */
#ifndef KW_IO_HDF5_SAVED_H
#define KW_IO_HDF5_SAVED_H

#include "io/hdf5/store.h"
#include "io/writing.h"
#include "solvers/run.h"

/* Raise it when a file changes in a way that would mislead an older reader. New datasets alone do not.
   A file gets the lowest version that can hold it: 2 if its geometry is cut or would be misread, and else 1. */
enum { KW_FORMAT_VERSION = 2 };

/* A row of /space/cuts. */
enum { KW_CUT_PATCH, KW_CUT_DIRECTION, KW_CUT_CONTINUITY, KW_CUT_AT, KW_CUT_COLUMNS };

/* The parameters of a space that have a value for each direction. Each is /space/NAME and the option -space_NAME. */
enum { KW_SPACE_PARAMETERS = 4 };
extern const char *const kw_space_parameters[KW_SPACE_PARAMETERS];
const PetscInt *KwSpaceParameter(KwSpace space, int parameter);

/* Table number n of the formulas, from 1, has a "name" and a "text". */
KwPath KwSavedTablePart(int n, const char part[]);

/* Replace the file atomically. `options` is the text of an options file. Collective. */
PetscErrorCode KwSavedWrite(KwSolver solver, const char options[], const char path[]);

/* What a file holds, on every rank. */
typedef struct {
  char *options, *geometry, *type;
  int version;
  KwTable parameters[KW_SPACE_PARAMETERS], span_cells, cuts, refined_cells, active, coefficients;
  KwHistory history;
  KwShelf tables; /* of its formulas */
} KwSaved;

/* Destroy `saved` even if the file is refused. Collective. */
PetscErrorCode KwSavedRead(MPI_Comm comm, const char path[], KwSaved *saved);
PetscErrorCode KwSavedDestroy(KwSaved *saved);

/* Give a space that is not set up the saved level 0. */
PetscErrorCode KwSavedRestoreFirstMesh(const KwSaved *saved, KwSpace space);

/* Give an unrefined space with the saved parameters its mesh; then give its solver the solution and the history.
   Both are collective. */
PetscErrorCode KwSavedRestoreSpace(const KwSaved *saved, KwSpace space);
PetscErrorCode KwSavedResume(const KwSaved *saved, KwSolver solver);

/* Names of cells or functions as rows: level, patch, and an index for each direction. Releases the names. */
PetscErrorCode KwTableFromIds(PetscInt dim, PetscInt count, KwId **ids, KwTable *table);

#endif
