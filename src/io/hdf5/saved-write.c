/* Writing solution.h5. Every rank holds the space, so only the coefficients travel to the first, which writes. */
#include "io/hdf5/saved.h"

#include "io/writing.h"
#include <knotwork/lineage.h>

const char *const kw_space_parameters[KW_SPACE_PARAMETERS] = {"degree", "regularity", "cells", "split"};

const PetscInt *KwSpaceParameter(KwSpace space, int parameter)
{
  const KwGrid *grid = &space->grid;
  const PetscInt *cells = grid->geometry->uncut || grid->asked_cells[0] ? grid->asked_cells : grid->cells;
  const PetscInt *const values[] = {grid->degree, grid->regularity, cells, grid->split};

  return values[parameter];
}

PetscErrorCode KwTableFromIds(PetscInt dim, PetscInt count, KwId **ids, KwTable *table)
{
  PetscInt64 *entry;

  PetscCall(KwMalloc((size_t)count * (2 + dim), &entry));
  *table = (KwTable){(size_t)count, 2 + (size_t)dim, entry};
  for (PetscInt i = 0; i < count; i++) {
    const KwId *id = &(*ids)[i];
    *entry++ = id->level;
    *entry++ = id->patch;
    for (PetscInt d = 0; d < dim; d++) *entry++ = id->index[d];
  }
  PetscCall(PetscFree(*ids));
  return 0;
}

KwPath KwSavedTablePart(int n, const char part[])
{
  KwPath path;

  (void)snprintf(path.text, sizeof path.text, "/tables/%d/%s", n, part);
  return path;
}

typedef struct {
  KwTable cuts, refined_cells, active, refined, coefficients;
  KwShelf data;
} Tables;

static PetscErrorCode ListCuts(KwCuts cuts, KwTable *table)
{
  PetscReal *row;

  PetscCall(PetscMalloc1(cuts.count * KW_CUT_COLUMNS, &row));
  *table = (KwTable){(size_t)cuts.count, KW_CUT_COLUMNS, row};
  for (PetscInt i = 0; i < cuts.count; i++, row += KW_CUT_COLUMNS) {
    row[KW_CUT_PATCH] = cuts.items[i].patch;
    row[KW_CUT_DIRECTION] = cuts.items[i].direction;
    row[KW_CUT_CONTINUITY] = cuts.items[i].continuity;
    row[KW_CUT_AT] = cuts.items[i].at;
  }
  return 0;
}

static PetscErrorCode ListSpace(KwSpace space, Tables *tables)
{
  KwSet cells[KW_MAX_LEVELS] = {{0}};
  PetscInt count;
  KwId *ids;

  PetscCall(ListCuts(space->grid.geometry->cuts, &tables->cuts));
  PetscCall(KwSpaceSave(space, cells));
  PetscCall(KwSetsToIds(cells, &count, &ids));
  PetscCall(KwSetsClear(KW_MAX_LEVELS, cells));
  PetscCall(KwTableFromIds(space->grid.dim, count, &ids, &tables->refined_cells));
  if (!space->layout->multilevel) return 0;
  PetscCall(KwLineageListActive(space, &count, &ids));
  PetscCall(KwTableFromIds(space->grid.dim, count, &ids, &tables->active));
  PetscCall(KwLineageListRefined(space, &count, &ids));
  return KwTableFromIds(space->grid.dim, count, &ids, &tables->refined);
}

static PetscErrorCode GatherCoefficients(KwSolution solution, KwTable *table)
{
  KwSpace space = solution.space;
  const KwLayout *layout = space->layout;
  PetscReal *values, *all;
  PetscMPIInt count;
  PetscInt *places;

  PetscCall(PetscMPIIntCast(layout->global_row_count, &count));
  PetscCall(KwCalloc(count, &all));
  *table = (KwTable){.rows = (size_t)count, .values = all};
  PetscCall(PetscMalloc2(layout->node_count, &values, layout->node_count, &places));
  PetscCall(PetscArraycpy(values, solution.nodes, layout->node_count));
  if (space->ops->change_basis) PetscCall(space->ops->change_basis(space, false, values));
  PetscCall(space->ops->number(space, places));
  for (PetscInt node = 0; node < layout->node_count; node++)
    if (KwHasFlags(layout->node_flags[node], KW_MINE)) all[places[node]] = values[node];
  PetscCall(PetscFree2(values, places));
  const bool first = KwIsFirstRank(space->comm);
  PetscCallMPI(MPI_Reduce(first ? MPI_IN_PLACE : all, first ? all : NULL, count, MPIU_REAL, MPI_SUM, 0, space->comm));
  return 0;
}

static void PutByDirection(KwStore *store, const char name[], PetscInt dim, const PetscInt given[KW_MAX_DIM])
{
  PetscInt64 values[] = {given[0], given[1], given[2]};

  KwStorePut(store, KwPathJoin("/space", name).text, H5T_NATIVE_INT64,
             (KwTable){.rows = (size_t)dim, .values = values});
}

/* A reader of format 1 takes the cells from the options, so those that were chosen must stand there. */
static PetscErrorCode CompleteOptions(const KwGrid *grid, const char options[], char **text)
{
  const size_t size = strlen(options) + 96;

  PetscCall(PetscMalloc1(size, text));
  size_t length = (size_t)snprintf(*text, size, "%s", options);
  for (PetscInt d = 0; d < grid->dim && !grid->asked_cells[0] && !grid->geometry->uncut; d++)
    length += (size_t)snprintf(*text + length, size - length, "%s%" PetscInt_FMT "%s", d ? "," : "-space_cells ",
                               grid->cells[d], d + 1 < grid->dim ? "" : "\n");
  return 0;
}

static void PutSpace(KwStore *store, KwSpace space, const Tables *tables)
{
  KwStorePutText(store, "/space/type", space->ops->name);
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++)
    PutByDirection(store, kw_space_parameters[p], space->grid.dim, KwSpaceParameter(space, p));
  if (tables->cuts.rows) {
    PutByDirection(store, "span_cells", space->grid.dim, space->grid.cells);
    KwStorePut(store, "/space/cuts", H5T_NATIVE_DOUBLE, tables->cuts);
  }
  KwStorePut(store, "/space/refined_cells", H5T_NATIVE_INT64, tables->refined_cells);
  if (!space->layout->multilevel) return;
  KwStorePut(store, "/space/active", H5T_NATIVE_INT64, tables->active);
  KwStorePut(store, "/space/refined", H5T_NATIVE_INT64, tables->refined);
}

static PetscErrorCode PutHistory(KwStore *store, const KwHistory *history)
{
  PetscReal *values;

  PetscCall(PetscMalloc1(history->count, &values));
  for (int column = 0; column < KW_COLUMNS; column++) {
    for (PetscInt step = 0; step < history->count; step++) values[step] = history->rows[step].value[column];
    KwStorePut(store, KwPathJoin("/history", kw_columns[column].name).text, H5T_NATIVE_DOUBLE,
               (KwTable){.rows = (size_t)history->count, .values = values});
  }
  PetscCall(PetscFree(values));
  return 0;
}

static PetscErrorCode WriteFile(KwSolver solver, const char options[], const Tables *tables, const char path[])
{
  const char *geometry = KwSolverSpace(solver)->grid.geometry->text;
  const size_t names = tables->refined_cells.rows + tables->active.rows + tables->refined.rows;
  const size_t numbers =
      names * tables->refined_cells.columns + tables->coefficients.rows + tables->cuts.rows * KW_CUT_COLUMNS;
  size_t characters = strlen(options) + strlen(geometry);
  char creator[64];
  KwStore store;

  for (int i = 0; i < tables->data.count; i++) characters += strlen(tables->data.tables[i]->text);
  PetscCall(KwStoreCreate(PETSC_COMM_SELF, path,
                          8 * numbers + (size_t)KwSolverHistory(solver)->count * sizeof(KwRow) + characters, &store));
  (void)snprintf(creator, sizeof creator, "knotwork %s", KwVersion());
  const bool is_new = tables->cuts.rows || KwSolverSpace(solver)->grid.geometry->differs_from_first_release;
  KwStorePutAttribute(&store, "format_version", is_new ? KW_FORMAT_VERSION : 1);
  KwStorePutText(&store, "/creator", creator);
  KwStorePutText(&store, "/options", options);
  KwStorePutText(&store, "/geometry", geometry);
  for (int i = 0; i < tables->data.count; i++) {
    KwStorePutText(&store, KwSavedTablePart(i + 1, "name").text, tables->data.tables[i]->name);
    KwStorePutText(&store, KwSavedTablePart(i + 1, "text").text, tables->data.tables[i]->text);
  }
  PutSpace(&store, KwSolverSpace(solver), tables);
  KwStorePut(&store, "/solution/coefficients", H5T_NATIVE_DOUBLE, tables->coefficients);
  return KwStoreFinish(&store, true, PutHistory(&store, KwSolverHistory(solver)));
}

PetscErrorCode KwSavedWrite(KwSolver solver, const char options[], const char path[])
{
  PetscErrorCode status = 0;
  KwSolution solution;
  Tables tables = {0};
  char *text = NULL;

  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCheck(KwSolverIsCurrent(solver), KwSolverComm(solver), PETSC_ERR_ARG_WRONGSTATE,
             "the problem has changed since it was solved; solve first");
  PetscCall(GatherCoefficients(solution, &tables.coefficients));
  if (KwIsFirstRank(KwSolverComm(solver))) {
    status = ListSpace(KwSolverSpace(solver), &tables);
    if (!status) status = KwSolverListTables(solver, &tables.data);
    if (!status) status = CompleteOptions(&KwSolverSpace(solver)->grid, options, &text);
    if (!status) status = WriteFile(solver, text, &tables, path);
  }
  PetscCall(PetscFree(text));
  PetscCall(KwShelfClear(&tables.data));
  PetscCall(PetscFree(tables.cuts.values));
  PetscCall(PetscFree(tables.refined_cells.values));
  PetscCall(PetscFree(tables.active.values));
  PetscCall(PetscFree(tables.refined.values));
  PetscCall(PetscFree(tables.coefficients.values));
  return KwAgree(KwSolverComm(solver), status);
}
