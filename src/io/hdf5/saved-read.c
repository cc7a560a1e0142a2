/* Reading solution.h5, and trusting nothing in it. */
#include "io/hdf5/saved.h"

#include "geometry/subdivision.h"
#include "io/writing.h"
#include "space/first-mesh.h"
#include <knotwork/lineage.h>

static PetscErrorCode SetColumn(KwHistory *history, KwColumn column, KwTable table)
{
  const PetscReal *values = table.values;

  if (column == KW_STEP)
    for (size_t step = 0; step < table.rows; step++) PetscCall(KwHistoryAppend(history, KwRowEmpty()));
  KwRequire(table.rows && table.rows == (size_t)history->count && !table.columns, "/history/%s has the wrong length",
            kw_columns[column].name);
  for (size_t step = 0; step < table.rows; step++) {
    const bool sound = column <= KW_MARKED ? values[step] >= 0 && values[step] < 1e18 : !isinf(values[step]);
    KwRequire(sound && (column != KW_DOFS || values[step] >= 1), "/history/%s holds %g", kw_columns[column].name,
              values[step]);
    history->rows[step].value[column] = values[step];
  }
  return 0;
}

/* Columns after the energy, the last of the first release, may be younger than the file. */
static PetscErrorCode ReadHistory(const KwStore *store, KwHistory *history)
{
  for (KwColumn column = KW_STEP; column < KW_COLUMNS; column++) {
    const KwPath name = KwPathJoin("/history", kw_columns[column].name);
    KwTable table;
    if (column > KW_ENERGY && !KwStoreHas(store, name.text)) {
      for (PetscInt step = 0; step < history->count; step++) history->rows[step].value[column] = NAN;
      continue;
    }
    PetscCall(KwStoreGet(store, name.text, H5T_NATIVE_DOUBLE, &table));
    const PetscErrorCode status = SetColumn(history, column, table);
    PetscCall(PetscFree(table.values));
    PetscCall(status);
  }
  return 0;
}

static PetscErrorCode ReadTable(const KwStore *store, int n, KwShelf *tables)
{
  char *name = NULL, *text = NULL;
  PetscErrorCode status = KwStoreGetText(store, KwSavedTablePart(n, "name").text, &name);

  if (!status) status = KwStoreGetText(store, KwSavedTablePart(n, "text").text, &text);
  if (!status) status = KwShelfRead(tables, name, text);
  PetscCall(PetscFree(name));
  PetscCall(PetscFree(text));
  return status;
}

static PetscErrorCode ReadContents(const KwStore *store, KwSaved *saved)
{
  int version = 0;

  KwRequire(KwStoreGetAttribute(store, "format_version", &version) && version >= 1,
            "it is not a Knotwork solution, or is damaged: it has no format_version");
  KwRequire(version <= KW_FORMAT_VERSION, "its format version %d needs a newer Knotwork; this one reads up to %d",
            version, KW_FORMAT_VERSION);
  saved->version = version;
  PetscCall(KwStoreGetText(store, "/options", &saved->options));
  PetscCall(KwStoreGetText(store, "/geometry", &saved->geometry));
  for (int n = 1; KwStoreHas(store, KwSavedTablePart(n, "name").text); n++)
    PetscCall(ReadTable(store, n, &saved->tables));
  PetscCall(KwStoreGetText(store, "/space/type", &saved->type));
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++)
    PetscCall(
        KwStoreGet(store, KwPathJoin("/space", kw_space_parameters[p]).text, H5T_NATIVE_INT64, &saved->parameters[p]));
  const bool is_cut = KwStoreHas(store, "/space/cuts");
  PetscCall(KwStoreGet(store, is_cut ? "/space/span_cells" : "/space/cells", H5T_NATIVE_INT64, &saved->span_cells));
  if (is_cut) PetscCall(KwStoreGet(store, "/space/cuts", H5T_NATIVE_DOUBLE, &saved->cuts));
  PetscCall(KwStoreGet(store, "/space/refined_cells", H5T_NATIVE_INT64, &saved->refined_cells));
  if (KwStoreHas(store, "/space/active"))
    PetscCall(KwStoreGet(store, "/space/active", H5T_NATIVE_INT64, &saved->active));
  PetscCall(KwStoreGet(store, "/solution/coefficients", H5T_NATIVE_DOUBLE, &saved->coefficients));
  for (size_t i = 0; i < saved->coefficients.rows; i++)
    KwRequire(isfinite(((const PetscReal *)saved->coefficients.values)[i]), "a coefficient is not finite");
  return ReadHistory(store, &saved->history);
}

static PetscErrorCode ReadFile(const char path[], KwSaved *saved)
{
  KwStore store;

  PetscCall(KwStoreOpen(path, &store));
  const PetscErrorCode status = ReadContents(&store, saved);
  KwStoreClose(&store);
  return status;
}

PetscErrorCode KwSavedRead(MPI_Comm comm, const char path[], KwSaved *saved)
{
  *saved = (KwSaved){0};
  return KwAgree(comm, KwBlame(ReadFile(path, saved), "cannot load %s", path));
}

PetscErrorCode KwSavedDestroy(KwSaved *saved)
{
  PetscCall(PetscFree(saved->options));
  PetscCall(PetscFree(saved->geometry));
  PetscCall(PetscFree(saved->type));
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++) PetscCall(PetscFree(saved->parameters[p].values));
  PetscCall(PetscFree(saved->span_cells.values));
  PetscCall(PetscFree(saved->cuts.values));
  PetscCall(PetscFree(saved->refined_cells.values));
  PetscCall(PetscFree(saved->active.values));
  PetscCall(PetscFree(saved->coefficients.values));
  PetscCall(PetscFree(saved->history.rows));
  PetscCall(KwShelfClear(&saved->tables));
  *saved = (KwSaved){0};
  return 0;
}

static bool IsIndex(PetscReal value, PetscInt count)
{
  return value >= 0 && value < count && value == floor(value);
}

static PetscErrorCode ReadCuts(KwTable table, KwGeometry geometry, KwCuts *cuts)
{
  const PetscReal *row = table.values;

  KwRequire(!table.rows || table.columns == KW_CUT_COLUMNS, "/space/cuts has the wrong shape");
  for (size_t i = 0; i < table.rows; i++, row += KW_CUT_COLUMNS) {
    KwRequire(IsIndex(row[KW_CUT_PATCH], geometry->patch_count) && IsIndex(row[KW_CUT_DIRECTION], geometry->dim) &&
                  IsIndex(row[KW_CUT_CONTINUITY], KW_SMOOTH_CUT + 1) && row[KW_CUT_AT] > 0 && row[KW_CUT_AT] < 1,
              "row %zu of /space/cuts is no cut of the geometry", i);
    PetscCall(KwCutsAdd(cuts, (KwCut){(PetscInt)row[KW_CUT_PATCH], (PetscInt)row[KW_CUT_DIRECTION],
                                      (PetscInt)row[KW_CUT_CONTINUITY], row[KW_CUT_AT]}));
  }
  return 0;
}

PetscErrorCode KwSavedRestoreFirstMesh(const KwSaved *saved, KwSpace space)
{
  const PetscInt64 *values = saved->span_cells.values;
  PetscInt cells[KW_MAX_DIM];
  KwCuts cuts = {0};

  KwRequire(saved->span_cells.rows == (size_t)space->grid.dim, "its cells have the wrong shape");
  for (PetscInt d = 0; d < space->grid.dim; d++) {
    KwRequire(values[d] >= 1 && values[d] <= INT32_MAX, "it has %" PetscInt64_FMT " cells in a span", values[d]);
    cells[d] = (PetscInt)values[d];
  }
  PetscErrorCode status = ReadCuts(saved->cuts, space->grid.geometry, &cuts);
  if (!status) status = KwSpaceSetFirstMesh(space, cells, cuts);
  PetscCall(KwCutsClear(&cuts));
  return status;
}

static PetscErrorCode ReadCells(KwTable table, KwSpace space, KwSet cells[])
{
  const PetscInt dim = space->grid.dim, count = KwIsFirstRank(space->comm) ? (PetscInt)table.rows : 0;
  const PetscInt64 *entry = table.values;
  KwId *ids;

  KwRequire(table.columns == 2 + (size_t)dim, "/space/refined_cells has the wrong shape");
  PetscCall(KwCalloc(count, &ids));
  for (PetscInt i = 0; i < count; i++, entry += table.columns) {
    ids[i].level = (PetscInt)PetscClipInterval(entry[0], -1, INT32_MAX);
    ids[i].patch = (PetscInt)PetscClipInterval(entry[1], -1, INT32_MAX);
    for (PetscInt d = 0; d < dim; d++) ids[i].index[d] = entry[2 + d];
  }
  const PetscErrorCode status = KwSpaceReadIds(space, true, count, ids, cells);
  PetscCall(PetscFree(ids));
  return status;
}

/* The coefficients mean nothing unless the basis comes out as it was, and in the same order. */
static PetscErrorCode RequireSameBasis(const KwSaved *saved, KwSpace space)
{
  KwTable active;
  PetscInt count;
  KwId *ids;

  PetscCall(KwLineageListActive(space, &count, &ids));
  PetscCall(KwTableFromIds(space->grid.dim, count, &ids, &active));
  const bool same = active.rows == saved->active.rows && active.columns == saved->active.columns &&
                    !memcmp(active.values, saved->active.values, active.rows * active.columns * sizeof(PetscInt64));
  PetscCall(PetscFree(active.values));
  KwRequire(same, "/space/active is not the basis of the saved mesh");
  return 0;
}

PetscErrorCode KwSavedRestoreSpace(const KwSaved *saved, KwSpace space)
{
  KwSet cells[KW_MAX_LEVELS] = {{0}};
  PetscErrorCode status = ReadCells(saved->refined_cells, space, cells);
  PetscInt functions;

  if (!status) status = KwSpaceRestore(space, cells);
  PetscCall(KwSetsClear(KW_MAX_LEVELS, cells));
  PetscCall(status);
  PetscCall(KwSpaceGetSize(space, &functions, NULL, NULL));
  KwRequire(saved->coefficients.rows == (size_t)functions && !saved->coefficients.columns,
            "it has %zu coefficients for %" PetscInt_FMT " functions", saved->coefficients.rows, functions);
  KwRequire(saved->history.rows[saved->history.count - 1].value[KW_DOFS] == (PetscReal)functions,
            "its history does not end with the saved space");
  return 0;
}

PetscErrorCode KwSavedResume(const KwSaved *saved, KwSolver solver)
{
  const PetscReal *coefficients = saved->coefficients.values;
  KwSpace space = KwSolverSpace(solver);
  const KwLayout *layout;
  PetscReal *values;
  PetscInt *places;

  PetscCall(KwSpaceGetLayout(space, &layout));
  if (layout->multilevel) PetscCall(RequireSameBasis(saved, space));
  PetscCall(PetscMalloc2(layout->node_count, &values, layout->node_count, &places));
  PetscCall(space->ops->number(space, places));
  for (PetscInt node = 0; node < layout->node_count; node++)
    values[node] = places[node] < 0 ? 0 : coefficients[places[node]];
  if (space->ops->change_basis) PetscCall(space->ops->change_basis(space, true, values));
  PetscCall(KwSolverResume(solver, &saved->history, values));
  PetscCall(PetscFree2(values, places));
  return 0;
}
