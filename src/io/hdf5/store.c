#include "io/hdf5/store.h"

#include "base/memory.h"
#include "io/writing.h"
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_ROWS = 1 << 14, METADATA_BYTES = 1 << 15, MAX_COMPRESSION = 200 };

/* Silence HDF5, and return the properties with which to reach the file. Files are replaced and never changed, so they
   need no locks, which many cluster file systems lack. */
static hid_t Start(MPI_Comm comm, const char path[], KwStore *store)
{
  *store = (KwStore){.file = H5I_INVALID_HID, .comm = comm, .path = path};
  (void)H5Eget_auto2(H5E_DEFAULT, &store->printer, &store->printer_data);
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MAJOR == 1 && H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  (void)H5Pset_file_locking(access, false, true);
#endif
  (void)H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
  return access;
}

static hid_t Note(KwStore *store, hid_t result)
{
  if (result < 0 && !store->failure) store->failure = errno ? errno : EIO;
  return result;
}

static void CloseDatasets(KwStore *store)
{
  for (hid_t dataset; H5Fget_obj_ids(store->file, H5F_OBJ_DATASET | H5F_OBJ_LOCAL, 1, &dataset) > 0;)
    if (Note(store, H5Dclose(dataset)) < 0) break;
}

void KwStoreClose(KwStore *store)
{
  if (store->file >= 0) {
    CloseDatasets(store);
    Note(store, H5Fclose(store->file));
  }
  store->file = H5I_INVALID_HID;
  (void)H5Eset_auto2(H5E_DEFAULT, store->printer, store->printer_data);
}

/* HDF5 does not recover from a full disk, hence the test for room. The format of 1.10 has checksums on all metadata. */
PetscErrorCode KwStoreCreate(MPI_Comm comm, const char path[], size_t bytes, KwStore *store)
{
  PetscMPIInt size;

  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(KwAgree(comm, KwIsFirstRank(comm) ? KwDraftReserve(path, bytes + bytes / 128 + METADATA_BYTES) : 0));
  const hid_t access = Start(comm, path, store);
  Note(store, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  if (size > 1) Note(store, H5Pset_fclose_degree(access, H5F_CLOSE_DEFAULT));
  if (size > 1) Note(store, H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL));
  errno = 0;
  store->file = Note(store, H5Fcreate(KwDraftOf(path).text, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  (void)H5Pclose(access);
  return 0;
}

static hid_t CreateSpace(size_t rows, size_t columns)
{
  return H5Screate_simple(columns ? 2 : 1, (const hsize_t[]){rows, columns}, NULL);
}

static hid_t CreateDataset(KwStore *store, const char name[], hid_t type, KwTable shape, bool checked)
{
  const hid_t space = CreateSpace(shape.rows, shape.columns);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
  const size_t chunks = shape.rows / CHUNK_ROWS + 1;

  Note(store, H5Pset_create_intermediate_group(links, 1));
  Note(store, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  if (checked && shape.rows) {
    const hsize_t chunk[] = {(shape.rows + chunks - 1) / chunks, shape.columns};
    Note(store, H5Pset_chunk(creation, shape.columns ? 2 : 1, chunk));
    Note(store, H5Pset_fill_time(creation, H5D_FILL_TIME_IFSET));
    Note(store, H5Pset_fletcher32(creation));
  }
  const hid_t dataset = Note(store, H5Dcreate2(store->file, name, type, space, links, creation, H5P_DEFAULT));
  (void)H5Pclose(creation);
  (void)H5Pclose(links);
  (void)H5Sclose(space);
  return dataset;
}

void KwStorePut(KwStore *store, const char name[], hid_t type, KwTable table)
{
  const hid_t dataset = CreateDataset(store, name, type, table, true);

  if (table.rows) Note(store, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, table.values));
  Note(store, H5Dclose(dataset));
}

static hid_t CreateTextType(size_t size)
{
  const hid_t type = H5Tcopy(H5T_C_S1);

  (void)H5Tset_size(type, size);
  (void)H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

void KwStorePutText(KwStore *store, const char name[], const char text[])
{
  const hid_t type = CreateTextType(strlen(text) + 1);

  KwStorePut(store, name, type, (KwTable){.rows = 1, .values = (void *)text});
  (void)H5Tclose(type);
}

void KwStorePutAttribute(KwStore *store, const char name[], int value)
{
  const hid_t space = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(store->file, name, H5T_STD_I32LE, space, H5P_DEFAULT, H5P_DEFAULT);

  Note(store, H5Awrite(attribute, H5T_NATIVE_INT, &value));
  (void)H5Aclose(attribute);
  (void)H5Sclose(space);
}

hid_t KwStoreAddTable(KwStore *store, const char name[], hid_t type, size_t rows, size_t columns)
{
  return CreateDataset(store, name, type, (KwTable){.rows = rows, .columns = columns}, false);
}

void KwStorePutRows(KwStore *store, hid_t dataset, hid_t type, size_t first, KwTable rows)
{
  const hid_t memory = CreateSpace(rows.rows, rows.columns), place = H5Dget_space(dataset);
  const hsize_t start[] = {first, 0}, count[] = {rows.rows, rows.columns};

  Note(store, H5Sselect_hyperslab(place, H5S_SELECT_SET, start, NULL, count, NULL));
  Note(store, H5Dwrite(dataset, type, memory, place, H5P_DEFAULT, rows.values));
  (void)H5Sclose(place);
  (void)H5Sclose(memory);
}

void KwStoreAddView(KwStore *store, const char name[], hid_t type, size_t columns, const char source[], KwTable shape)
{
  const hid_t from = CreateSpace(shape.rows, shape.columns), to = CreateSpace(shape.rows, columns);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  const hsize_t start[] = {0, 0}, count[] = {shape.rows, shape.columns};

  Note(store, H5Sselect_hyperslab(to, H5S_SELECT_SET, start, NULL, count, NULL));
  Note(store, H5Pset_fill_value(creation, H5T_NATIVE_INT, &(int){0}));
  Note(store, H5Pset_virtual(creation, to, ".", source, from)); /* "." is this file, under any name */
  Note(store, H5Dclose(Note(store, H5Dcreate2(store->file, name, type, to, H5P_DEFAULT, creation, H5P_DEFAULT))));
  (void)H5Pclose(creation);
  (void)H5Sclose(to);
  (void)H5Sclose(from);
}

PetscErrorCode KwStoreFinish(KwStore *store, bool durable, PetscErrorCode status)
{
  const bool first = KwIsFirstRank(store->comm);

  KwStoreClose(store);
  errno = store->failure;
  status = KwAgree(store->comm, status ? status : KwRequireWritten(!store->failure, store->path));
  if (status && first) (void)unlink(KwDraftOf(store->path).text);
  PetscCall(status);
  return KwAgree(store->comm, first ? KwDraftPublish(store->path, durable) : 0);
}

static bool IsHdf5(const char path[], hid_t properties)
{
#if H5_VERSION_GE(1, 12, 0)
  return H5Fis_accessible(path, properties) > 0;
#else
  (void)properties;
  return H5Fis_hdf5(path) > 0;
#endif
}

PetscErrorCode KwStoreOpen(const char path[], KwStore *store)
{
  struct stat kind;

  KwRequire(!stat(path, &kind) && !access(path, R_OK), "%s", strerror(errno));
  KwRequire(S_ISREG(kind.st_mode), "%s", S_ISDIR(kind.st_mode) ? "it is a folder" : "it is not a regular file");
  const hid_t properties = Start(PETSC_COMM_SELF, path, store);
  const bool is_hdf5 = IsHdf5(path, properties);
  if (is_hdf5) store->file = H5Fopen(path, H5F_ACC_RDONLY, properties);
  (void)H5Pclose(properties);
  if (store->file < 0) KwStoreClose(store);
  KwRequire(is_hdf5, "it is not an HDF5 file");
  KwRequire(store->file >= 0, "the file is cut off or damaged");
  return 0;
}

bool KwStoreHas(const KwStore *store, const char name[])
{
  return H5Lexists(store->file, name, H5P_DEFAULT) > 0;
}

/* False unless the dataset is a list or a table of that class, of a size that the file can hold. */
static bool GetShape(const KwStore *store, hid_t dataset, H5T_class_t class, KwTable *shape, size_t *item_size)
{
  const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
  const int rank = H5Sget_simple_extent_ndims(space);
  hsize_t extent[2] = {0}, file_size = 0;
  const bool fits = (rank == 1 || rank == 2) && H5Sget_simple_extent_dims(space, extent, NULL) == rank &&
                    (rank == 1 || extent[1]) && H5Tget_class(type) == class && H5Tis_variable_str(type) <= 0 &&
                    H5Fget_filesize(store->file, &file_size) >= 0;

  *item_size = H5Tget_size(type);
  *shape = (KwTable){.rows = extent[0], .columns = extent[1]};
  (void)H5Tclose(type);
  (void)H5Sclose(space);
  const double items = (double)extent[0] * fmax((double)extent[1], 1);
  return fits && extent[0] <= PETSC_MAX_INT && items * (double)*item_size <= MAX_COMPRESSION * (double)file_size;
}

/* With no valid type it reads text. A zero follows the values. */
PetscErrorCode KwStoreGet(const KwStore *store, const char name[], hid_t type, KwTable *table)
{
  const hid_t dataset = H5Dopen2(store->file, name, H5P_DEFAULT);
  size_t size = 0;

  *table = (KwTable){0};
  KwRequire(dataset >= 0 && GetShape(store, dataset, type < 0 ? H5T_STRING : H5Tget_class(type), table, &size),
            "%s is missing or damaged", name);
  if (type >= 0) size = H5Tget_size(type);
  PetscCall(KwAllocate(table->rows * PetscMax(table->columns, 1) + 1, size, true, &table->values));
  const hid_t wanted = type < 0 ? H5Dget_type(dataset) : H5Tcopy(type);
  const bool read = H5Dread(dataset, wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, table->values) >= 0;
  (void)H5Tclose(wanted);
  (void)H5Dclose(dataset);
  if (!read) PetscCall(PetscFree(table->values));
  KwRequire(read, "%s is damaged", name);
  return 0;
}

PetscErrorCode KwStoreGetText(const KwStore *store, const char name[], char **text)
{
  KwTable table;

  PetscCall(KwStoreGet(store, name, H5I_INVALID_HID, &table));
  *text = table.values;
  return 0;
}

bool KwStoreGetAttribute(const KwStore *store, const char name[], int *value)
{
  const hid_t attribute = H5Aopen(store->file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_INT, value) >= 0;

  (void)H5Sclose(space);
  (void)H5Aclose(attribute);
  return read;
}
