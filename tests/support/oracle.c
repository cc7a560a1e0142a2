#include "oracle.h"

#define TURNED(name) "-geometry ../tests/data/geometry/" name

const OracleCase oracle_cases[ORACLE_CASES] = {
    {"-geometry interval -space_degree 4 -space_cells 5 -space_split 3", 5},
    {"-geometry interval -space_degree 8 -space_cells 12 -space_regularity 5 -space_gap 2", 6},
    {"-space_degree 2,3 -space_cells 3,2", 5},
    {"-space_degree 1 -space_cells 2 -space_split 2,3 -space_gap 2", 5},
    {TURNED("uneven-square.txt") " -space_degree 3 -space_cells 1 -space_regularity 1,2", 4},
    {TURNED("pinwheel.txt") " -space_degree 2 -space_cells 1", 5},
    {TURNED("pinwheel.txt") " -space_degree 3 -space_cells 2 -space_gap none", 4},
    {TURNED("annulus.xml") " -space_degree 2 -space_cells 1 -space_gap 2", 5},
    {TURNED("turned-cubes.txt") " -space_degree 2 -space_cells 1", 4}};

static gsl_bspline_workspace *WriteKnots(const KwGrid *grid, const KwPatch *patch, PetscInt level, PetscInt d)
{
  const PetscInt parts = grid->cells[d] * PetscPowInt(grid->split[d], level);
  double inner[4096] = {0};
  size_t count = 1;

  for (PetscInt s = 0; s < patch->spans[d]; s++) {
    for (PetscInt i = s == 0; i < parts; i++) {
      const PetscInt continuity = i ? grid->regularity[d] : PetscMin(grid->regularity[d], patch->continuity[d][s]);
      /* The same knot must be the same number on every level. */
      const double knot = patch->breaks[d][s] + (patch->breaks[d][s + 1] - patch->breaks[d][s]) * ((double)i / parts);
      for (PetscInt r = continuity; r < grid->degree[d]; r++) inner[count++] = knot;
    }
  }
  inner[count++] = 1;
  gsl_bspline_workspace *splines = gsl_bspline_alloc((size_t)grid->degree[d] + 1, count);
  const gsl_vector_view view = gsl_vector_view_array(inner, count);
  gsl_bspline_knots(&view.vector, splines);
  return splines;
}

static void AddCopies(Oracle *oracle, PetscInt level, PetscInt patch)
{
  gsl_bspline_workspace **splines = oracle->splines[level][patch];
  PetscInt total = 1, *end = &oracle->first[level + 1];

  for (PetscInt d = 0; d < oracle->dim; d++) total *= (PetscInt)gsl_bspline_ncoeffs(splines[d]);
  assert_ok(KwRealloc(*end + total, &oracle->copies));
  for (PetscInt n = 0; n < total; n++, ++*end) {
    Copy *copy = &oracle->copies[*end];
    *copy = (Copy){.id = {level, patch, {0}}, .function = *end, .next = *end};
    for (PetscInt d = 0, rest = n; d < oracle->dim; rest /= (PetscInt)gsl_bspline_ncoeffs(splines[d++])) {
      copy->id.index[d] = rest % (PetscInt)gsl_bspline_ncoeffs(splines[d]);
      copy->knots[d] = splines[d]->knots->data + copy->id.index[d];
    }
  }
}

/* Join the copies of a level whose Greville points lie on a patch's side and coincide. */
static void JoinCopies(Oracle *oracle, PetscInt level)
{
  struct {
    PetscInt copy;
    double x[KW_MAX_DIM];
  } * seen;
  PetscInt count = 0;

  assert_ok(KwMalloc(oracle->first[level + 1] - oracle->first[level], &seen));
  for (PetscInt c = oracle->first[level]; c < oracle->first[level + 1]; c++) {
    Copy *copy = &oracle->copies[c];
    double u[KW_MAX_DIM] = {0}, *x = seen[count].x;
    bool on_side = false;
    for (PetscInt d = 0; d < oracle->dim; d++) {
      u[d] = gsl_bspline_greville_abscissa((size_t)copy->id.index[d], oracle->splines[level][copy->id.patch][d]);
      on_side = on_side || u[d] < 1e-12 || u[d] > 1 - 1e-12;
    }
    if (!on_side) continue;
    KwPatchEvaluate(&oracle->geometry->patches[copy->id.patch], oracle->dim, u, x, NULL);
    PetscInt i = 0;
    while (i < count && fabs(seen[i].x[0] - x[0]) + fabs(seen[i].x[1] - x[1]) + fabs(seen[i].x[2] - x[2]) > 1e-9) i++;
    if (i == count) {
      seen[count++].copy = c;
      continue;
    }
    copy->function = seen[i].copy;
    copy->next = oracle->copies[copy->function].next;
    oracle->copies[copy->function].next = c;
  }
  assert_ok(PetscFree(seen));
}

Oracle OracleCreate(KwSpace space, PetscInt levels)
{
  const KwGrid *grid = &space->grid;
  Oracle oracle = {.geometry = grid->geometry, .dim = grid->dim, .gap = space->gap, .levels = levels};

  memcpy(oracle.degree, grid->degree, sizeof oracle.degree);
  for (PetscInt l = 0; l < levels; l++) {
    oracle.first[l + 1] = oracle.first[l];
    for (PetscInt p = 0; p < grid->geometry->patch_count; p++) {
      for (PetscInt d = 0; d < grid->dim; d++)
        oracle.splines[l][p][d] = WriteKnots(grid, &grid->geometry->patches[p], l, d);
      AddCopies(&oracle, l, p);
    }
    JoinCopies(&oracle, l);
  }
  assert_ok(KwCalloc(oracle.first[levels], &oracle.born));
  assert_ok(KwCalloc(oracle.first[levels], &oracle.refined));
  for (PetscInt c = 0; c < oracle.first[1]; c++) oracle.born[oracle.copies[c].function] = true;
  return oracle;
}

void OracleDestroy(Oracle *oracle)
{
  for (PetscInt l = 0; l < oracle->levels; l++)
    for (PetscInt p = 0; p < oracle->geometry->patch_count; p++)
      for (PetscInt d = 0; d < oracle->dim; d++) gsl_bspline_free(oracle->splines[l][p][d]);
  assert_ok(PetscFree(oracle->copies));
  assert_ok(PetscFree(oracle->born));
  assert_ok(PetscFree(oracle->refined));
}

PetscInt OracleFind(const Oracle *oracle, KwId id)
{
  for (PetscInt c = oracle->first[id.level]; c < oracle->first[id.level + 1]; c++)
    if (oracle->copies[c].id.patch == id.patch && !memcmp(oracle->copies[c].id.index, id.index, sizeof id.index))
      return oracle->copies[c].function;
  fail();
  return 0;
}

bool OracleIsActive(const Oracle *oracle, PetscInt function)
{
  return oracle->born[function] && !oracle->refined[function];
}

#define FOR_COPIES(copy, oracle, f)                                                                                    \
  for (const Copy *(copy) = &(oracle)->copies[f]; (copy);                                                              \
       (copy) = (copy)->next == (f) ? NULL : &(oracle)->copies[(copy)->next])

static bool Holds(const Oracle *oracle, const Copy *copy, PetscInt patch, const double u[KW_MAX_DIM])
{
  for (PetscInt d = 0; d < oracle->dim; d++)
    if (u[d] <= copy->knots[d][0] || u[d] >= copy->knots[d][oracle->degree[d] + 1]) return false;
  return copy->id.patch == patch;
}

double OracleValue(const Oracle *oracle, PetscInt function, PetscInt patch, const double u[KW_MAX_DIM])
{
  double sum = 0;

  FOR_COPIES(copy, oracle, function)
  {
    double product = Holds(oracle, copy, patch, u);
    for (PetscInt d = 0; d < oracle->dim && product != 0; d++) {
      double values[KW_MAX_ORDER];
      gsl_vector_view view = gsl_vector_view_array(values, (size_t)oracle->degree[d] + 1);
      size_t first, last;
      gsl_bspline_eval_nonzero(u[d], &view.vector, &first, &last, oracle->splines[copy->id.level][patch][d]);
      product *= values[(size_t)copy->id.index[d] - first];
    }
    sum += product;
  }
  return sum;
}

static bool KnotsOverlap(PetscInt degree, const double a[], const double b[])
{
  return a[0] < b[degree + 1] && b[0] < a[degree + 1];
}

/* Buffa and Garau, Definition 2.1: the child's knots lie within the parent's, and repeat its ends no more often. */
static bool KnotsDescend(PetscInt degree, const double parent[], const double child[])
{
  PetscInt left = 0, right = 0;

  for (PetscInt k = 0; k <= degree + 1; k++) {
    left += (parent[k] == parent[0]) - (child[k] == parent[0]);
    right += (parent[k] == parent[degree + 1]) - (child[k] == parent[degree + 1]);
  }
  return parent[0] <= child[0] && child[degree + 1] <= parent[degree + 1] && left >= 0 && right >= 0;
}

static bool AreRelated(const Oracle *oracle, PetscInt f, PetscInt g,
                       bool (*related)(PetscInt, const double[], const double[]))
{
  FOR_COPIES(a, oracle, f)
  {
    FOR_COPIES(b, oracle, g)
    {
      bool all = a->id.patch == b->id.patch;
      for (PetscInt d = 0; d < oracle->dim && all; d++) all = related(oracle->degree[d], a->knots[d], b->knots[d]);
      if (all) return true;
    }
  }
  return false;
}

void OracleSingleRefine(Oracle *oracle, PetscInt f)
{
  const PetscInt level = oracle->copies[f].id.level;

  assert_true(OracleIsActive(oracle, f) && level + 1 < oracle->levels);
  oracle->refined[f] = true;
  for (PetscInt g = oracle->first[level + 1]; g < oracle->first[level + 2]; g++)
    if (!oracle->born[g] && oracle->copies[g].function == g) oracle->born[g] = AreRelated(oracle, f, g, KnotsDescend);
}

/* An active function of this level that overlaps f, or -1. */
static PetscInt FindOverlap(const Oracle *oracle, PetscInt f, PetscInt level)
{
  for (PetscInt g = oracle->first[level]; g < oracle->first[level + 1]; g++)
    if (OracleIsActive(oracle, g) && AreRelated(oracle, f, g, KnotsOverlap)) return g;
  return -1;
}

/* Algorithm 4. */
void OracleGCSingleRefine(Oracle *oracle, PetscInt f)
{
  const PetscInt coarse = oracle->copies[f].id.level - oracle->gap;

  for (PetscInt g; oracle->gap && coarse >= 0 && (g = FindOverlap(oracle, f, coarse)) >= 0;)
    OracleGCSingleRefine(oracle, g);
  OracleSingleRefine(oracle, f);
}

typedef bool (*CellTest)(const Oracle *oracle, PetscInt level, PetscInt patch, const double centre[],
                         const void *context);

static bool HoldsOnSupport(const Oracle *oracle, PetscInt f, CellTest test, const void *context)
{
  const PetscInt *degree = oracle->degree;

  FOR_COPIES(copy, oracle, f)
  {
    for (PetscInt n = 0; n < (degree[0] + 1) * (degree[1] + 1) * (degree[2] + 1); n++) {
      double centre[KW_MAX_DIM] = {0};
      bool is_cell = true;
      for (PetscInt d = 0, rest = n; d < oracle->dim; rest /= degree[d++] + 1) {
        const double *ends = copy->knots[d] + rest % (degree[d] + 1);
        centre[d] = (ends[0] + ends[1]) / 2;
        is_cell = is_cell && ends[0] < ends[1];
      }
      if (is_cell && !test(oracle, copy->id.level, copy->id.patch, centre, context)) return false;
    }
  }
  return true;
}

static bool IsCellOfLineage(const Oracle *oracle, PetscInt level, PetscInt patch, const double centre[],
                            const void *context)
{
  (void)context;
  for (PetscInt c = oracle->first[level]; c < oracle->first[level + 1]; c++)
    if (oracle->refined[oracle->copies[c].function] && Holds(oracle, &oracle->copies[c], patch, centre)) return true;
  return false;
}

/* Algorithm 3. */
void OracleAbsRefine(Oracle *oracle)
{
  for (PetscInt f = 0; f < oracle->first[oracle->levels - 1]; f++)
    if (OracleIsActive(oracle, f) && HoldsOnSupport(oracle, f, IsCellOfLineage, NULL)) OracleSingleRefine(oracle, f);
}

bool OracleIsAbsorbing(const Oracle *oracle)
{
  for (PetscInt f = 0; f < oracle->first[oracle->levels - 1]; f++)
    if (OracleIsActive(oracle, f) && HoldsOnSupport(oracle, f, IsCellOfLineage, NULL)) return false;
  return true;
}

PetscInt OracleGap(const Oracle *oracle)
{
  PetscInt gap = 0;

  for (PetscInt f = 0; f < oracle->first[oracle->levels]; f++) {
    const PetscInt fine = oracle->copies[f].id.level;
    for (PetscInt level = 0; OracleIsActive(oracle, f) && level < fine - gap; level++)
      if (FindOverlap(oracle, f, level) >= 0) gap = fine - level;
  }
  return gap;
}

typedef struct {
  PetscInt count, beyond; /* cells of a level less than the function's plus `beyond` are too coarse */
  KwId *cells;
} Mesh;

static bool IsFineEnough(const Oracle *oracle, PetscInt level, PetscInt patch, const double centre[],
                         const void *context)
{
  const Mesh *mesh = context;

  for (PetscInt l = 0; l < level + mesh->beyond; l++) {
    KwId id = {l, patch, {0}};
    for (PetscInt d = 0; d < oracle->dim; d++) {
      const gsl_vector *knots = oracle->splines[l][patch][d]->knots;
      for (size_t k = 1; knots->data[k] < centre[d]; k++) id.index[d] += knots->data[k] > knots->data[k - 1];
    }
    for (PetscInt c = 0; c < mesh->count && mesh->cells[c].level <= l; c++)
      if (mesh->cells[c].level == l && mesh->cells[c].patch == patch &&
          !memcmp(mesh->cells[c].index, id.index, sizeof id.index))
        return false;
  }
  return true;
}

/* Garau and Vazquez, equation 7. */
void OracleSetKraft(Oracle *oracle, KwSpace space)
{
  Mesh mesh;

  assert_ok(KwSpaceListCells(space, &mesh.count, &mesh.cells));
  for (PetscInt f = 0; f < oracle->first[oracle->levels]; f++) {
    mesh.beyond = 0;
    oracle->born[f] = oracle->copies[f].function == f && HoldsOnSupport(oracle, f, IsFineEnough, &mesh);
    mesh.beyond = 1;
    oracle->refined[f] = oracle->born[f] && HoldsOnSupport(oracle, f, IsFineEnough, &mesh);
  }
  assert_ok(PetscFree(mesh.cells));
}

void AssertAgrees(const Oracle *oracle, KwSpace space)
{
  for (int refined = 0; refined < 2; refined++) {
    PetscInt n, next = 0;
    KwId *ids;
    assert_ok((refined ? KwLineageListRefined : KwLineageListActive)(space, &n, &ids));
    for (PetscInt f = 0; f < oracle->first[oracle->levels]; f++) {
      if (!oracle->born[f] || oracle->refined[f] != refined) continue;
      assert_true(next < n);
      assert_memory_equal(&ids[next++], &oracle->copies[f].id, sizeof *ids);
    }
    assert_int_equal(next, n);
    assert_ok(PetscFree(ids));
  }
}

PetscInt DrawIds(gsl_rng *rng, PetscInt levels, PetscInt n, const KwId ids[], KwId drawn[MOST_DRAWN])
{
  while (n && ids[n - 1].level == levels - 1) n--;
  const PetscInt count = n ? 1 + (PetscInt)gsl_rng_uniform_int(rng, MOST_DRAWN) : 0;
  for (PetscInt i = 0; i < count; i++) drawn[i] = ids[n - 1 - (PetscInt)(n * pow(gsl_rng_uniform(rng), 2))];
  return count;
}
