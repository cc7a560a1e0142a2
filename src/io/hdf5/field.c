#include "io/hdf5/field.h"

#include "estimators/norms.h"
#include "io/hdf5/field-points.h"
#include "io/hdf5/store.h"
#include "io/writing.h"

enum { BLOCK_POINTS = 1 << 15 };

/* Arrays have a row for each point, or for each of the parts that lie between a cell's samples. Readers see 64 bits and
   three coordinates, in virtual datasets; the values behind these are packed into no more than they need. */
typedef enum { POINTS, U, GRADIENT, ERROR, CORNERS, LEVEL, PATCH, INDICATOR, ARRAYS } Array;

static const struct {
  const char *name, *packed;
  bool on_points, integer;
  size_t columns;
} arrays[ARRAYS] = {
    {"points", "packed/points", true, false, 3},     {"u", "packed/u", true, false, 0},
    {"gradient", "packed/gradient", true, false, 3}, {"error", "packed/error", true, false, 0},
    {"cells", "packed/cells", false, true, 0},       {"level", "packed/level", false, true, 0},
    {"patch", "packed/patch", false, true, 0},       {"indicator", "packed/indicator", false, false, 0}};

typedef struct {
  KwSolution solution;
  PetscInt dim;
  KwFieldPoints points;
  size_t parts;          /* of each cell */
  size_t *numbers;       /* the point of each sample of the cell in hand */
  KwFormula exact;       /* or NULL */
  PetscReal mean_error;  /* of a solution that is fixed up to a constant */
  PetscReal *indicators; /* by cell of the layout */
  bool floats_suffice;   /* for errors and indicators */
  KwBatch *batch;
  KwLanes *exact_at, *exact_near, *near[KW_MAX_DIM];

  /* Cells that follow each other in the file are written in blocks. */
  KwStore store;
  hid_t datasets[ARRAYS];
  void *block[ARRAYS];
  size_t first_cell, first_point, cell_count, point_count, room;
} Field;

static bool Has(const Field *field, Array array)
{
  return array != ERROR || field->exact;
}

static size_t Rows(const Field *field, Array array, size_t cells, size_t points)
{
  return arrays[array].on_points ? points : cells * field->parts;
}

static size_t AllRows(const Field *field, Array array)
{
  return Rows(field, array, field->points.cells, field->points.points);
}

static size_t Columns(const Field *field, Array array)
{
  return array == CORNERS ? (size_t)1 << field->dim : arrays[array].columns;
}

static size_t PackedColumns(const Field *field, Array array)
{
  return arrays[array].columns ? (size_t)field->dim : Columns(field, array);
}

static size_t Width(const Field *field, Array array)
{
  return Has(field, array) ? PetscMax(PackedColumns(field, array), 1) : 0;
}

static hid_t Type(Array array)
{
  return arrays[array].integer ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

static hid_t IntegerType(size_t count)
{
  if (count <= INT8_MAX) return H5T_NATIVE_INT8;
  return count <= INT16_MAX ? H5T_NATIVE_INT16 : count <= INT32_MAX ? H5T_NATIVE_INT32 : H5T_NATIVE_INT64;
}

/* Points, values and gradients keep all their digits: cells may be tiny, and variations small. */
static hid_t PackedType(const Field *field, Array array)
{
  if (array == CORNERS) return IntegerType(field->points.points);
  if (array == LEVEL) return IntegerType(KW_MAX_LEVELS);
  if (array == PATCH) return IntegerType((size_t)field->solution.space->grid.geometry->patch_count);
  return (array == ERROR || array == INDICATOR) && field->floats_suffice ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

static void Flush(Field *field)
{
  for (Array a = POINTS; field->cell_count && a < ARRAYS; a++) {
    const KwTable rows = {Rows(field, a, field->cell_count, field->point_count), PackedColumns(field, a),
                          field->block[a]};
    if (Has(field, a))
      KwStorePutRows(&field->store, field->datasets[a], Type(a), Rows(field, a, field->first_cell, field->first_point),
                     rows);
  }
  field->cell_count = field->point_count = 0;
}

static void *Slot(const Field *field, Array array)
{
  return (char *)field->block[array] +
         8 * Width(field, array) * Rows(field, array, field->cell_count, field->point_count);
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

static void AddPoints(const Field *field, PetscInt lane, KwFieldCell cell)
{
  const KwBatch *batch = field->batch;
  PetscReal *x = Slot(field, POINTS), *u = Slot(field, U), *gradient = Slot(field, GRADIENT);
  PetscReal *error = field->exact ? Slot(field, ERROR) : NULL;

  for (PetscInt q = 0; q < batch->points; q++) {
    if (field->numbers[q] >= cell.first_point + cell.kept) continue;
    const bool regular = KwBatchIsRegular(batch, q, lane);
    for (PetscInt d = 0; d < field->dim; d++) {
      *x++ = batch->map[d].value[q][lane];
      *gradient++ = regular ? batch->gradient[d][q][lane] : NAN;
    }
    *u++ = batch->spline.value[q][lane];
    if (error) *error++ = Error(field, q, lane);
  }
}

static void AddParts(const Field *field, PetscInt cell)
{
  static const int vtk_order[] = {0, 1, 3, 2, 4, 5, 7, 6};
  const int mirror = field->batch->patch->handedness < 0; /* so that every part has a positive measure */
  const size_t n = (size_t)field->points.samples;
  PetscInt64 *corners = Slot(field, CORNERS), *level = Slot(field, LEVEL), *patch = Slot(field, PATCH);
  PetscReal *indicator = Slot(field, INDICATOR);

  for (size_t part = 0; part < field->parts; part++) {
    const size_t i = part % (n - 1), j = part / (n - 1) % (n - 1), k = part / (n - 1) / (n - 1);
    for (int c = 0; c < 1 << field->dim; c++) {
      const size_t bits = (size_t)(vtk_order[c] ^ mirror);
      *corners++ = (PetscInt64)field->numbers[i + (bits & 1) + n * (j + (bits >> 1 & 1) + n * (k + (bits >> 2)))];
    }
    level[part] = field->batch->layout->cells[cell].level;
    patch[part] = field->batch->patch_number;
    indicator[part] = field->indicators[cell];
  }
}

static PetscErrorCode WriteCells(Field *field)
{
  KwBatch *batch = field->batch;

  PetscCall(KwBatchSelect(batch, KW_MINE));
  while (KwBatchNext(batch)) {
    KwBatchEvaluate(batch, field->solution.pieces);
    if (field->exact) PetscCall(SampleExact(field));
    for (PetscInt lane = 0; lane < batch->count; lane++) {
      const KwFieldCell cell =
          KwFieldPointsOfCell(&field->points, &batch->layout->cells[batch->cells[lane]], field->numbers);
      if (field->cell_count == field->room || cell.place != field->first_cell + field->cell_count) Flush(field);
      if (!field->cell_count) field->first_cell = cell.place, field->first_point = cell.first_point;
      AddPoints(field, lane, cell);
      AddParts(field, batch->cells[lane]);
      field->cell_count++;
      field->point_count += cell.kept;
    }
  }
  Flush(field);
  return 0;
}

static PetscErrorCode WriteData(Field *field, const char path[])
{
  size_t bytes = 0;

  for (Array a = POINTS; a < ARRAYS; a++)
    bytes += AllRows(field, a) * Width(field, a) * H5Tget_size(PackedType(field, a));
  PetscCall(KwStoreCreate(field->solution.space->comm, path, bytes, &field->store));
  for (Array a = POINTS; a < ARRAYS; a++) {
    if (!Has(field, a)) continue;
    const KwTable packed = {.rows = AllRows(field, a), .columns = PackedColumns(field, a)};
    field->datasets[a] =
        KwStoreAddTable(&field->store, arrays[a].packed, PackedType(field, a), packed.rows, packed.columns);
    KwStoreAddView(&field->store, arrays[a].name, Type(a), Columns(field, a), arrays[a].packed, packed);
  }
  return KwStoreFinish(&field->store, false, WriteCells(field));
}

static void PrintItem(FILE *stream, const Field *field, Array array, const char element[])
{
  (void)fprintf(stream, "        <DataItem Dimensions=\"%zu", AllRows(field, array));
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
                shapes[field->dim - 1], AllRows(field, CORNERS), Columns(field, CORNERS));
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

/* Seven digits are plenty for an error, but a float's range is not enough for all units. */
static PetscErrorCode ChoosePrecision(Field *field)
{
  const KwLayout *layout = field->solution.space->layout;
  PetscReal largest[2] = {0};

  for (PetscInt i = 0; i < layout->piece_count; i++) largest[0] = PetscMax(largest[0], fabs(field->solution.pieces[i]));
  for (PetscInt i = 0; i < layout->cell_count; i++)
    if (KwHasFlags(layout->cells[i].flags, KW_MINE)) largest[1] = PetscMax(largest[1], field->indicators[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, layout->comm));
  field->floats_suffice = fmin(largest[0], largest[1]) > 1e-20 && fmax(largest[0], largest[1]) < 1e20;
  return 0;
}

static PetscErrorCode SetUp(KwSolver solver, PetscInt samples, Field *field)
{
  const KwDatum *exact = KwProblemFind(KwSolverProblem(solver), KW_EXACT, KW_EVERYWHERE);
  const KwRule rule = KwRuleUniform(samples);
  const KwLayout *layout = KwSolverSpace(solver)->layout;

  field->exact = exact ? exact->formula : NULL;
  if (field->exact && KwProblemIsFloating(KwSolverProblem(solver)))
    PetscCall(KwMeanValue(field->solution, KwSolverChoices(solver).error_points, true, &field->mean_error));
  PetscCall(KwMalloc(layout->cell_count, &field->indicators));
  PetscCall(KwSolverGetCellIndicators(solver, field->indicators));
  PetscCall(ChoosePrecision(field));
  PetscCall(KwFieldPointsCreate(layout, samples, &field->points));
  PetscCall(KwBatchCreate(layout, (const KwRule[]){rule, rule, rule}, KW_INTERIOR, KW_GRADIENTS, &field->batch));
  PetscCall(KwBatchTake(field->batch, &field->exact_at));
  PetscCall(KwBatchTake(field->batch, &field->exact_near));
  for (PetscInt d = 0; d < field->dim; d++) {
    PetscCall(KwBatchTake(field->batch, &field->near[d]));
    field->parts *= (size_t)samples - 1;
  }
  PetscCall(KwMalloc(field->batch->points, &field->numbers));
  field->room = BLOCK_POINTS / (size_t)field->batch->points;
  for (Array a = POINTS; a < ARRAYS; a++)
    PetscCall(KwAllocate(Rows(field, a, field->room, BLOCK_POINTS), 8 * Width(field, a), false, &field->block[a]));
  return 0;
}

PetscErrorCode KwFieldWrite(KwSolver solver, PetscInt samples, const char folder[])
{
  Field field = {.dim = KwSolverSpace(solver)->grid.dim, .parts = 1};

  PetscCall(KwSolverGetSolution(solver, &field.solution));
  PetscErrorCode status = SetUp(solver, samples, &field);
  if (!status) status = WriteData(&field, KwPathJoin(folder, "field.h5").text);
  if (!status && KwIsFirstRank(KwSolverComm(solver)))
    status = KwFileWrite(KwPathJoin(folder, "field.xdmf").text, "w", PrintXdmf, &field);
  for (Array a = POINTS; a < ARRAYS; a++) PetscCall(PetscFree(field.block[a]));
  PetscCall(KwBatchDestroy(&field.batch));
  PetscCall(KwFieldPointsDestroy(&field.points));
  PetscCall(PetscFree(field.numbers));
  PetscCall(PetscFree(field.indicators));
  return KwAgree(KwSolverComm(solver), status);
}
