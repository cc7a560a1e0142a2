/* Writing solution.h5. Every rank holds the space, so only the coefficients travel to the first, which writes. */
#include "io/hdf5/saved.h"

#include "io/writing.h"
#include <knotwork/lineage.h>

const char *const kw_space_parameters[KW_SPACE_PARAMETERS] = {"degree", "regularity", "cells", "split"};

const PetscInt *KwSpaceParameter(KwSpace space, int parameter)
{
  const PetscInt *const values[] = {space->grid.degree, space->grid.regularity, space->grid.cells, space->grid.split};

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

typedef struct {
  KwTable refined_cells, active, refined, coefficients;
} Tables;

static PetscErrorCode ListSpace(KwSpace space, Tables *tables)
{
  KwSet cells[KW_MAX_LEVELS] = {{0}};
  PetscInt count;
  KwId *ids;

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

static void PutSpace(KwStore *store, KwSpace space, const Tables *tables)
{
  KwStorePutText(store, "/space/type", space->ops->name);
  for (int p = 0; p < KW_SPACE_PARAMETERS; p++) {
    const PetscInt *given = KwSpaceParameter(space, p);
    PetscInt64 values[] = {given[0], given[1], given[2]};
    KwStorePut(store, KwPathJoin("/space", kw_space_parameters[p]).text, H5T_NATIVE_INT64,
               (KwTable){.rows = (size_t)space->grid.dim, .values = values});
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
  const size_t numbers = names * tables->refined_cells.columns + tables->coefficients.rows;
  char creator[64];
  KwStore store;

  PetscCall(KwStoreCreate(PETSC_COMM_SELF, path,
                          8 * numbers + (size_t)KwSolverHistory(solver)->count * sizeof(KwRow) + strlen(options) +
                              strlen(geometry),
                          &store));
  (void)snprintf(creator, sizeof creator, "knotwork %s", KwVersion());
  KwStorePutAttribute(&store, "format_version", KW_FORMAT_VERSION);
  KwStorePutText(&store, "/creator", creator);
  KwStorePutText(&store, "/options", options);
  KwStorePutText(&store, "/geometry", geometry);
  PutSpace(&store, KwSolverSpace(solver), tables);
  KwStorePut(&store, "/solution/coefficients", H5T_NATIVE_DOUBLE, tables->coefficients);
  return KwStoreFinish(&store, true, PutHistory(&store, KwSolverHistory(solver)));
}

PetscErrorCode KwSavedWrite(KwSolver solver, const char options[], const char path[])
{
  PetscErrorCode status = 0;
  KwSolution solution;
  Tables tables = {0};

  PetscCall(KwSolverGetSolution(solver, &solution));
  PetscCheck(KwSolverIsCurrent(solver), KwSolverComm(solver), PETSC_ERR_ARG_WRONGSTATE,
             "the problem has changed since it was solved; solve first");
  PetscCall(GatherCoefficients(solution, &tables.coefficients));
  if (KwIsFirstRank(KwSolverComm(solver))) {
    status = ListSpace(KwSolverSpace(solver), &tables);
    if (!status) status = WriteFile(solver, options, &tables, path);
  }
  PetscCall(PetscFree(tables.refined_cells.values));
  PetscCall(PetscFree(tables.active.values));
  PetscCall(PetscFree(tables.refined.values));
  PetscCall(PetscFree(tables.coefficients.values));
  return KwAgree(KwSolverComm(solver), status);
}
