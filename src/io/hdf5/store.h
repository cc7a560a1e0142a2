/* HDF5 files as stores of named tables. HDF5 prints nothing while one is open. */
#ifndef KW_IO_HDF5_STORE_H
#define KW_IO_HDF5_STORE_H

#include "base/base.h"
#include <hdf5.h>

typedef struct {
  hid_t file;
  MPI_Comm comm;
  const char *path;
  int failure; /* the errno of the first write that failed */
  H5E_auto2_t printer;
  void *printer_data;
} KwStore;

/* Values in memory, row by row. With no columns, it is a list. Integers are PetscInt64. */
typedef struct {
  size_t rows, columns;
  void *values;
} KwTable;

/* --- Writing. Failures are kept for KwStoreFinish. All is collective but KwStorePutRows. --- */

/* Begin a file that will replace `path`, if there is room for so many bytes of values. */
PetscErrorCode KwStoreCreate(MPI_Comm comm, const char path[], size_t bytes, KwStore *store);

/* A whole table, a text, or an attribute of the root; with checksums. Only for a store on one rank. */
void KwStorePut(KwStore *store, const char name[], hid_t type, KwTable table);
void KwStorePutText(KwStore *store, const char name[], const char text[]);
void KwStorePutAttribute(KwStore *store, const char name[], int value);

/* A table that the ranks fill, each with rows of its own. It stays open until KwStoreFinish. */
hid_t KwStoreAddTable(KwStore *store, const char name[], hid_t type, size_t rows, size_t columns);
void KwStorePutRows(KwStore *store, hid_t dataset, hid_t type, size_t first, KwTable rows);

/* A virtual dataset that shows the table `source` of this file in another type, and with zeros in any further columns.
 */
void KwStoreAddView(KwStore *store, const char name[], hid_t type, size_t columns, const char source[], KwTable shape);

/* Close the file and put it in place; or, if `status` is an error or a write has failed, drop it and raise that. */
PetscErrorCode KwStoreFinish(KwStore *store, bool durable, PetscErrorCode status);

/* --- Reading, by each rank for itself. What is missing or damaged is refused. Release results with PetscFree. --- */

PetscErrorCode KwStoreOpen(const char path[], KwStore *store);
void KwStoreClose(KwStore *store);
bool KwStoreHas(const KwStore *store, const char name[]);
PetscErrorCode KwStoreGet(const KwStore *store, const char name[], hid_t type, KwTable *table);
PetscErrorCode KwStoreGetText(const KwStore *store, const char name[], char **text);

/* False unless the root has this attribute, and it is one number. */
bool KwStoreGetAttribute(const KwStore *store, const char name[], int *value);

#endif
