#include "io/hdf5/field.h"

#include "estimators/norms.h"
#include "io/hdf5/store.h"
#include "io/writing.h"

enum { BLOCK_POINTS = 1 << 15 };

/* Each active cell has a grid of points of its own, and the parts between them. */
typedef enum { POINTS, U, GRADIENT, ERROR, CORNERS, LEVEL, PATCH, INDICATOR, ARRAYS } Array;

static const struct {
  const char *name;
  bool on_points, integer;
  size_t columns;
} arrays[ARRAYS] = {{"points", true, false, 3}, {"u", true, false, 0},         {"gradient", true, false, 3},
                    {"error", true, false, 0},  {"cells", false, true, 0},     {"level", false, true, 0},
                    {"patch", false, true, 0},  {"indicator", false, false, 0}};

typedef struct {
  KwSolution solution;
  PetscInt dim, samples;
  size_t cells, points, parts; /* cells in all; points and parts of each */
  KwFormula exact;             /* or NULL */
  PetscReal mean_error;        /* of a solution that is fixed up to a constant */
  PetscReal *indicators;       /* by cell of the layout */
  KwBatch *batch;
  KwLanes *exact_at, *exact_near, *near[KW_MAX_DIM];

  /* Cells that follow each other in the file are written in blocks. */
  KwStore store;
  hid_t datasets[ARRAYS];
  void *block[ARRAYS];
  size_t first, count, room;
} Field;

static bool Has(const Field *field, Array array)
{
  return array != ERROR || field->exact;
}

static size_t Rows(const Field *field, Array array)
{
  return arrays[array].on_points ? field->points : field->parts;
}

static size_t Columns(const Field *field, Array array)
{
  return array == CORNERS ? (size_t)1 << field->dim : arrays[array].columns;
}

static size_t BytesOfCell(const Field *field, Array array)
{
  return Has(field, array) ? 8 * Rows(field, array) * PetscMax(Columns(field, array), 1) : 0;
}

static hid_t Type(Array array)
{
  return arrays[array].integer ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

static void Flush(Field *field)
{
  for (Array a = POINTS; field->count && a < ARRAYS; a++)
    if (Has(field, a))
      KwStorePutRows(&field->store, field->datasets[a], Type(a), field->first * Rows(field, a),
                     (KwTable){field->count * Rows(field, a), Columns(field, a), field->block[a]});
  field->count = 0;
}

static void *Slot(const Field *field, Array array)
{
  return (char *)field->block[array] + field->count * BytesOfCell(field, array);
}

static PetscErrorCode EvaluateExact(const Field *field, KwLanes *const at[], KwLanes *values)
{
  const PetscReal *in[KW_INPUTS] = {0};
  PetscReal *out[KW_OUTPUTS] = {[KW_OUT_VALUE] = (PetscReal *)values};

  for (PetscInt d = 0; d < field->dim; d++) in[KW_IN_POINT + d] = (const PetscReal *)at[d];
  return KwFormulaEvaluate(field->exact, field->batch->points * KW_LANES, in, out);
}

/* Samples lie on the cell's edges, where u may have a branch cut or no value. So u is also taken a hair inside. */
static PetscErrorCode SampleExact(Field *field)
{
  const KwBatch *batch = field->batch;
  KwLanes *at[KW_MAX_DIM];

  for (PetscInt d = 0; d < field->dim; d++) {
    at[d] = batch->map[d].value;
    const KwLanes centre = 0.5 * (at[d][0] + at[d][batch->points - 1]);
    for (PetscInt q = 0; q < batch->points; q++) field->near[d][q] = at[d][q] + 1e-9 * (centre - at[d][q]);
  }
  PetscCall(EvaluateExact(field, at, field->exact_at));
  return EvaluateExact(field, field->near, field->exact_near);
}

static PetscReal Error(const Field *field, PetscInt q, PetscInt lane)
{
  const PetscReal u = field->batch->spline.value[q][lane] - field->mean_error;
  const PetscReal at = field->exact_at[q][lane] - u, near = field->exact_near[q][lane] - u;

  return isnan(at) || fabs(at) > 2 * fabs(near) ? near : at;
}

/* Whether the Jacobian can be inverted at a point; it cannot on a collapsed edge. */
static bool IsRegular(const KwBatch *batch, PetscInt q, PetscInt lane)
{
  PetscReal forward = 0, backward = 0;

  for (PetscInt d = 0; d < batch->dim; d++) {
    for (PetscInt i = 0; i < batch->dim; i++) {
      forward += fabs(batch->map[i].first[d][q][lane]);
      backward += fabs(batch->inverse[d][i][q][lane]);
    }
  }
  return forward * backward < 1e12;
}

static void AddPoints(const Field *field, PetscInt lane)
{
  const KwBatch *batch = field->batch;
  PetscReal *x = Slot(field, POINTS), *u = Slot(field, U), *gradient = Slot(field, GRADIENT);

  for (PetscInt q = 0; q < batch->points; q++) {
    const bool regular = IsRegular(batch, q, lane);
    for (PetscInt d = 0; d < 3; d++) {
      *x++ = d < field->dim ? batch->map[d].value[q][lane] : 0;
      *gradient++ = d >= field->dim ? 0 : regular ? batch->gradient[d][q][lane] : NAN;
    }
    u[q] = batch->spline.value[q][lane];
    if (field->exact) ((PetscReal *)Slot(field, ERROR))[q] = Error(field, q, lane);
  }
}

static void AddParts(const Field *field, PetscInt cell, size_t place)
{
  static const int vtk_order[] = {0, 1, 3, 2, 4, 5, 7, 6};
  const int mirror = field->batch->patch->handedness < 0; /* so that every part has a positive measure */
  const size_t n = (size_t)field->samples;
  PetscInt64 *corners = Slot(field, CORNERS), *level = Slot(field, LEVEL), *patch = Slot(field, PATCH);
  PetscReal *indicator = Slot(field, INDICATOR);

  for (size_t part = 0; part < field->parts; part++) {
    const size_t i = part % (n - 1), j = part / (n - 1) % (n - 1), k = part / (n - 1) / (n - 1);
    for (int c = 0; c < 1 << field->dim; c++) {
      const size_t bits = (size_t)(vtk_order[c] ^ mirror);
      *corners++ =
          (PetscInt64)(place * field->points + i + (bits & 1) + n * (j + (bits >> 1 & 1) + n * (k + (bits >> 2))));
    }
    level[part] = field->batch->layout->cells[cell].level;
    patch[part] = field->batch->patch_number;
    indicator[part] = field->indicators[cell];
  }
}

static size_t PlaceInFile(const KwMesh *mesh, const KwCell *cell)
{
  KwIndex place = KwSetFind(&mesh->active[cell->level], cell->patch, cell->at);

  for (PetscInt l = 0; l < cell->level; l++) place += mesh->active[l].size;
  return (size_t)place;
}

static PetscErrorCode WriteCells(Field *field)
{
  KwBatch *batch = field->batch;

  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, field->solution.pieces);
    if (field->exact) PetscCall(SampleExact(field));
    for (PetscInt lane = 0; lane < batch->count; lane++, field->count++) {
      const size_t place = PlaceInFile(batch->layout->mesh, &batch->layout->cells[batch->cells[lane]]);
      if (field->count == field->room || place != field->first + field->count) Flush(field);
      if (!field->count) field->first = place;
      AddPoints(field, lane);
      AddParts(field, batch->cells[lane], place);
    }
  }
  Flush(field);
  return 0;
}

static PetscErrorCode WriteData(Field *field, const char path[])
{
  size_t bytes = 0;

  for (Array a = POINTS; a < ARRAYS; a++) bytes += field->cells * BytesOfCell(field, a);
  PetscCall(KwStoreCreate(field->solution.space->comm, path, bytes, &field->store));
  for (Array a = POINTS; a < ARRAYS; a++)
    if (Has(field, a))
      field->datasets[a] =
          KwStoreAddTable(&field->store, arrays[a].name, Type(a), field->cells * Rows(field, a), Columns(field, a));
  return KwStoreFinish(&field->store, false, WriteCells(field));
}

static void PrintItem(FILE *stream, const Field *field, Array array, const char element[])
{
  (void)fprintf(stream, "        <DataItem Dimensions=\"%zu", field->cells * Rows(field, array));
  if (Columns(field, array)) (void)fprintf(stream, " %zu", Columns(field, array));
  (void)fprintf(stream, "\" NumberType=\"%s\" Precision=\"8\" Format=\"HDF\">field.h5:/%s</DataItem>\n      </%s>\n",
                arrays[array].integer ? "Int" : "Float", arrays[array].name, element);
}

static PetscErrorCode PrintXdmf(FILE *stream, const void *context)
{
  static const char *const shapes[] = {"Polyline", "Quadrilateral", "Hexahedron"};
  const Field *field = context;

  (void)fprintf(stream,
                "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n  <Domain>\n"
                "    <Grid Name=\"knotwork\" GridType=\"Uniform\">\n"
                "      <Topology TopologyType=\"%s\" NumberOfElements=\"%zu\" NodesPerElement=\"%zu\">\n",
                shapes[field->dim - 1], field->cells * field->parts, Columns(field, CORNERS));
  PrintItem(stream, field, CORNERS, "Topology");
  (void)fputs("      <Geometry GeometryType=\"XYZ\">\n", stream);
  PrintItem(stream, field, POINTS, "Geometry");
  for (Array a = U; a < ARRAYS; a++) {
    if (a == CORNERS || !Has(field, a)) continue;
    (void)fprintf(stream, "      <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">\n", arrays[a].name,
                  arrays[a].columns ? "Vector" : "Scalar", arrays[a].on_points ? "Node" : "Cell");
    PrintItem(stream, field, a, "Attribute");
  }
  (void)fputs("    </Grid>\n  </Domain>\n</Xdmf>\n", stream);
  return 0;
}

static PetscErrorCode SetUp(KwSolver solver, Field *field)
{
  const KwDatum *exact = KwProblemFind(KwSolverProblem(solver), KW_EXACT, KW_EVERYWHERE);
  const KwRule rule = KwRuleUniform(field->samples);
  const KwLayout *layout = KwSolverSpace(solver)->layout;

  field->exact = exact ? exact->formula : NULL;
  if (field->exact && KwProblemIsFloating(KwSolverProblem(solver)))
    PetscCall(KwMeanValue(field->solution, KwSolverChoices(solver).error_points, true, &field->mean_error));
  PetscCall(KwMalloc(layout->cell_count, &field->indicators));
  PetscCall(KwSolverGetCellIndicators(solver, field->indicators));
  PetscCall(KwBatchCreate(layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, KW_GRADIENTS, &field->batch));
  PetscCall(KwBatchTake(field->batch, &field->exact_at));
  PetscCall(KwBatchTake(field->batch, &field->exact_near));
  for (PetscInt d = 0; d < field->dim; d++) {
    PetscCall(KwBatchTake(field->batch, &field->near[d]));
    field->points *= (size_t)field->samples;
    field->parts *= (size_t)field->samples - 1;
  }
  for (PetscInt l = 0; l < layout->mesh->levels; l++) field->cells += (size_t)layout->mesh->active[l].size;
  field->room = BLOCK_POINTS / field->points;
  for (Array a = POINTS; a < ARRAYS; a++)
    PetscCall(KwAllocate(field->room, BytesOfCell(field, a), false, &field->block[a]));
  return 0;
}

PetscErrorCode KwFieldWrite(KwSolver solver, PetscInt samples, const char folder[])
{
  Field field = {.dim = KwSolverSpace(solver)->grid.dim, .samples = samples, .points = 1, .parts = 1};

  PetscCall(KwSolverGetSolution(solver, &field.solution));
  PetscErrorCode status = SetUp(solver, &field);
  if (!status) status = WriteData(&field, KwPathJoin(folder, "field.h5").text);
  if (!status && KwIsFirstRank(KwSolverComm(solver)))
    status = KwFileWrite(KwPathJoin(folder, "field.xdmf").text, "w", PrintXdmf, &field);
  for (Array a = POINTS; a < ARRAYS; a++) PetscCall(PetscFree(field.block[a]));
  PetscCall(KwBatchDestroy(&field.batch));
  PetscCall(PetscFree(field.indicators));
  return KwAgree(KwSolverComm(solver), status);
}
