/* From a mesh to patches. Their interfaces follow from the nodes that they share, and their groups from the elements
   that cover them. Both are found by keys: sums of hashes, which do not depend on the order of what they sum. */
#include "base/memory.h"
#include "geometry/formats/formats.h"
#include "geometry/formats/gmsh/file.h"
#include "geometry/formats/gmsh/groups.h"
#include "geometry/patch.h"
#include "geometry/side.h"
#include <float.h>
#include <petsc/private/hashmapij.h>

/* An element whose nodes are off their even places by less than this part of its size is straight. */
static const PetscReal straightness = 1e-11;

enum { MAX_NODES = (KW_MAX_ELEMENT_ORDER + 1) * (KW_MAX_ELEMENT_ORDER + 1) * (KW_MAX_ELEMENT_ORDER + 1) };

typedef uint64_t Corners[KW_MAX_CORNERS]; /* the keys of a patch's corners */

/* An element of the domain's dimension. */
typedef struct {
  const KwGmshElement *element;
  PetscReal low[KW_MAX_DIM]; /* the least coordinates of its corners */
  PetscReal rank;            /* one of those, while sorting */
} Cell;

typedef struct {
  const KwGmsh *mesh;
  KwDraft *draft;
  bool whole; /* all elements are boxes, so none needs to be split */
  KwSplit splits[KW_SHAPES][KW_MAX_ELEMENT_ORDER + 1];
  int cell_count, highest_order;
  int64_t values; /* in all nets */
  Cell *cells;
  Corners *corners;
  PetscHMapIJ first_patch, sides; /* by the key of an element; and patch * 2 dim + side, by the key of a side */
  KwGmshCover cover;
} Builder;

/* The finaliser of SplitMix64. */
static uint64_t Hash(uint64_t x)
{
  x += 0x9E3779B97F4A7C15U;
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
  x = (x ^ x >> 27) * 0x94D049BB133111EBU;
  return x ^ x >> 31;
}

static PetscHashIJKey AsKey(uint64_t key)
{
  return (PetscHashIJKey){(PetscInt)(key & INT32_MAX), (PetscInt)(key >> 33)};
}

static const PetscReal *NodeOf(const KwGmsh *mesh, const KwGmshElement *element, int n)
{
  return mesh->nodes[mesh->links[element->first + n]].x;
}

static PetscHashIJKey ElementKey(const KwGmsh *mesh, const KwGmshElement *element)
{
  uint64_t key = Hash(~(uint64_t)element->entity) + element->kind.shape;

  for (int n = 0; n < element->kind.nodes; n++) key += Hash((uint64_t)mesh->links[element->first + n]);
  return AsKey(key);
}

/* Made when first needed. */
static PetscErrorCode GetSplit(Builder *builder, KwLagrange kind, const KwSplit **split)
{
  KwSplit *known = &builder->splits[kind.shape][kind.order];

  *split = known;
  return known->parts ? 0 : KwSplitCreate(kind, builder->whole, known);
}

/* A corner of a part is the middle of some corners of the element, and its key is that of their nodes. */
static void FindCorners(const KwGmsh *mesh, const KwGmshElement *element, const KwSplit *linear, int part, Corners keys)
{
  const PetscReal *weight = linear->weights + part * linear->points * element->kind.corners;

  for (int point = 0; point < linear->points; point++) {
    uint64_t sum = 0;
    for (int c = 0; c < element->kind.corners; c++)
      if (*weight++ > 0.01) sum += Hash((uint64_t)mesh->links[element->first + c]);
    keys[point] = Hash(sum);
  }
}

static PetscErrorCode AddCell(Builder *builder, const KwGmshElement *element)
{
  const KwGmsh *mesh = builder->mesh;
  const int *links = mesh->links + element->first;
  Cell *cell = &builder->cells[builder->cell_count];
  PetscBool is_new;

  PetscCall(PetscHMapIJQuerySet(builder->first_patch, ElementKey(mesh, element), 0, &is_new));
  if (!is_new) return 0;
  *cell = (Cell){element, {INFINITY, INFINITY, INFINITY}, 0};
  for (int c = 0; c < element->kind.corners; c++) {
    for (int d = 0; d < KW_MAX_DIM; d++) cell->low[d] = fmin(cell->low[d], NodeOf(mesh, element, c)[d]);
    for (int other = 0; other < c; other++)
      KwRequire(links[other] != links[c], "element %d has node %d at two corners", element->tag,
                mesh->nodes[links[c]].tag);
  }
  builder->cell_count++;
  builder->whole = builder->whole && KwLagrangeIsBox(element->kind);
  builder->highest_order = PetscMax(builder->highest_order, element->kind.order);
  return 0;
}

static int CompareCells(const void *a, const void *b)
{
  const Cell *first = a, *second = b;

  if (first->rank != second->rank) return first->rank < second->rank ? -1 : 1;
  return first->element->first - second->element->first;
}

/* Recursive bisection, so that patches with near numbers lie near each other. Saved solutions depend on this order. */
static void SortCells(int count, Cell cells[])
{
  KwBounds bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  int longest = 0;

  if (count < 2) return;
  for (int i = 0; i < count; i++)
    for (int d = 0; d < KW_MAX_DIM; d++) {
      bounds.lower[d] = PetscMin(bounds.lower[d], cells[i].low[d]);
      bounds.upper[d] = PetscMax(bounds.upper[d], cells[i].low[d]);
    }
  for (int d = 1; d < KW_MAX_DIM; d++)
    if (bounds.upper[d] - bounds.lower[d] > bounds.upper[longest] - bounds.lower[longest]) longest = d;
  for (int i = 0; i < count; i++) cells[i].rank = cells[i].low[longest];
  qsort(cells, (size_t)count, sizeof *cells, CompareCells);
  SortCells(count / 2, cells);
  SortCells(count - count / 2, cells + count / 2);
}

static PetscErrorCode RequireFlat(const KwGmsh *mesh, int dim)
{
  PetscReal reach = 0;

  for (int i = 0; i < mesh->link_count; i++)
    for (int d = 0; d < dim; d++) reach = fmax(reach, fabs(mesh->nodes[mesh->links[i]].x[d]));
  for (const KwGmshElement *element = mesh->elements; element < mesh->elements + mesh->element_count; element++)
    for (int n = 0; element->kind.dim == dim && n < element->kind.nodes; n++)
      for (int d = dim; d < KW_MAX_DIM; d++)
        KwRequire(
            fabs(NodeOf(mesh, element, n)[d]) <= 1e-12 * reach,
            "a %s in space is not supported: element %d reaches %c = %g, where 0 is needed. If it bounds the domain, "
            "mesh with -%d; and where there are physical groups, add a Physical %s, or Gmsh leaves it out",
            dim == 1 ? "curve" : "surface", element->tag, "xyz"[d], NodeOf(mesh, element, n)[d], dim + 1,
            dim == 1 ? "Surface" : "Volume");
  return 0;
}

static PetscErrorCode ListCells(Builder *builder)
{
  const KwGmsh *mesh = builder->mesh;
  KwDraft *draft = builder->draft;
  int patches = 0;

  for (int e = 0; e < mesh->element_count; e++) draft->dim = PetscMax(draft->dim, mesh->elements[e].kind.dim);
  KwRequire(draft->dim, "the mesh has only points; mesh with -2 or -3");
  PetscCall(RequireFlat(mesh, draft->dim));
  PetscCall(KwMalloc(mesh->element_count, &builder->cells));
  for (int e = 0; e < mesh->element_count; e++)
    if (mesh->elements[e].kind.dim == draft->dim) PetscCall(AddCell(builder, &mesh->elements[e]));
  for (int c = 0; c < builder->cell_count; c++) patches += builder->whole ? 1 : builder->cells[c].element->kind.corners;
  KwRequire(patches <= KW_MAX_MESH_PATCHES,
            "the mesh would make %d patches, but at most %d are allowed; a coarser one of higher order serves better",
            patches, KW_MAX_MESH_PATCHES);
  SortCells(builder->cell_count, builder->cells);
  PetscCall(KwCalloc(patches, &draft->patches));
  return KwMalloc(patches, &builder->corners);
}

/* How far each node is from where it would be without curvature, and whether that matters. */
static bool FindBulges(const KwGmsh *mesh, const KwGmshElement *element, const KwSplit *split,
                       PetscReal bulges[KW_MAX_DIM][MAX_NODES])
{
  const KwLagrange kind = element->kind;
  const PetscReal *origin = NodeOf(mesh, element, 0), zero[KW_MAX_DIM] = {0};
  PetscReal shortest = INFINITY, largest = 0;

  for (int c = 1; c < kind.corners; c++)
    for (int other = 0; other < c; other++)
      shortest = fmin(shortest, KwDistance(NodeOf(mesh, element, c), NodeOf(mesh, element, other)));
  for (int d = 0; d < kind.dim; d++)
    for (int n = 0; n < kind.nodes; n++) {
      bulges[d][n] = NodeOf(mesh, element, n)[d] - origin[d];
      for (int c = 0; c < kind.corners; c++)
        bulges[d][n] -= split->linear[n * kind.corners + c] * (NodeOf(mesh, element, c)[d] - origin[d]);
      largest = fmax(largest, fabs(bulges[d][n]));
    }
  return largest > straightness * shortest + 8 * DBL_EPSILON * KwDistance(origin, zero);
}

static PetscErrorCode AllocatePatch(Builder *builder, int degree, KwNurbs *nurbs)
{
  const int dim = nurbs->coordinates = builder->draft->dim;

  for (int d = 0; d < dim; d++) {
    nurbs->degree[d] = degree;
    nurbs->count[d] = degree + 1;
    PetscCall(PetscMalloc1(2 * degree + 2, &nurbs->knots[d]));
    for (int i = 0; i < 2 * degree + 2; i++) nurbs->knots[d][i] = i > degree;
  }
  const int size = (int)KwNurbsSize(nurbs, dim);
  KwRequire((builder->values += (dim + 1) * size) <= KW_MAX_NET_VALUES,
            "the mesh's Bézier form would take more than %d MB; use a lower order or fewer elements",
            (int)(KW_MAX_NET_VALUES * sizeof(PetscReal) >> 20));
  PetscCall(PetscMalloc1(dim * size, &nurbs->points));
  PetscCall(PetscMalloc1(size, &nurbs->weights));
  for (int i = 0; i < size; i++) nurbs->weights[i] = 1;
  return 0;
}

/* The control points of the straight part, in the patch's degree. */
static void PlacePoints(const KwGmsh *mesh, const KwGmshElement *element, const KwSplit *linear, int part,
                        KwNurbs *nurbs)
{
  const int dim = element->kind.dim, corners = element->kind.corners, size = (int)KwNurbsSize(nurbs, dim);
  const PetscReal *weights = linear->weights + part * linear->points * corners;

  for (int d = 0; d < dim; d++) {
    PetscReal box[KW_MAX_CORNERS] = {0};
    for (int b = 0; b < linear->points; b++)
      for (int c = 0; c < corners; c++) box[b] += weights[b * corners + c] * NodeOf(mesh, element, c)[d];
    for (int point = 0; point < size; point++) {
      PetscReal x[KW_MAX_CORNERS];
      memcpy(x, box, sizeof x);
      for (int left = linear->points / 2, index = point; left; left /= 2, index /= nurbs->count[0])
        for (int b = 0; b < left; b++)
          x[b] = KwBetween(x[2 * b], x[2 * b + 1], (PetscReal)(index % nurbs->count[0]) / nurbs->degree[0]);
      nurbs->points[d * size + point] = x[0];
    }
  }
}

/* Interpolation of high order amplifies rounding, so it gets only these small corrections. */
static void AddBulges(const KwSplit *split, int part, PetscReal bulges[KW_MAX_DIM][MAX_NODES], KwNurbs *nurbs)
{
  const KwLagrange kind = split->element;

  for (int point = 0; point < split->points; point++) {
    const PetscReal *weights = split->weights + (size_t)(part * split->points + point) * kind.nodes;
    for (int d = 0; d < kind.dim; d++) {
      PetscReal sum = 0;
#pragma omp simd reduction(+ : sum)
      for (int n = kind.corners; n < kind.nodes; n++) sum += weights[n] * bulges[d][n];
      nurbs->points[d * split->points + point] += sum;
    }
  }
}

static bool CornersAgree(const Builder *builder, int patch, int side, const KwSide *interface)
{
  for (int corner = 0; corner < 1 << builder->draft->dim; corner++) {
    const PetscReal u[] = {corner & 1, corner >> 1 & 1, corner >> 2};
    PetscReal across[KW_MAX_DIM];
    if ((corner >> side / 2 & 1) != side % 2) continue;
    KwSideCross(interface, side, u, across);
    if (builder->corners[patch][corner] !=
        builder->corners[interface->patch][(int)(across[0] + 2 * across[1] + 4 * across[2])])
      return false;
  }
  return true;
}

static PetscErrorCode JoinSide(Builder *builder, int patch, int side)
{
  KwDraft *draft = builder->draft;
  const int dim = draft->dim;
  uint64_t key = 0;
  PetscInt known;

  for (int corner = 0; corner < 1 << dim; corner++)
    if ((corner >> side / 2 & 1) == side % 2) key += builder->corners[patch][corner];
  PetscCall(PetscHMapIJGet(builder->sides, AsKey(key), &known));
  if (known < 0) return PetscHMapIJSet(builder->sides, AsKey(key), 2 * dim * patch + side);

  const int other = (int)known / (2 * dim), other_side = (int)known % (2 * dim);
  const int tag = draft->patches[patch].line, other_tag = draft->patches[other].line;
  KwRequire(!draft->patches[other].side_line[other_side],
            "elements %d and %d share a side with a third, so the mesh overlaps itself; try BooleanFragments",
            other_tag, tag);
  for (int orientation = 0; orientation < KwOrientationCount(dim); orientation++) {
    const KwSide interface = KwSideOriented(dim, side, other, other_side, orientation);
    if (CornersAgree(builder, patch, side, &interface)) return KwDraftAddInterface(draft, 1, patch, side, interface);
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "elements %d and %d share the corners of a face, but not its edges",
          other_tag, tag);
}

static PetscErrorCode AddPatches(Builder *builder, const KwGmshElement *element)
{
  KwDraft *draft = builder->draft;
  PetscReal bulges[KW_MAX_DIM][MAX_NODES];
  const KwSplit *split, *linear;

  PetscCall(GetSplit(builder, element->kind, &split));
  PetscCall(GetSplit(builder, KwLagrangeLinear(element->kind), &linear));
  PetscCall(PetscHMapIJSet(builder->first_patch, ElementKey(builder->mesh, element), draft->patch_count));
  const bool curved = element->kind.order > 1 && FindBulges(builder->mesh, element, split, bulges);
  for (int part = 0; part < split->parts; part++) {
    const int patch = draft->patch_count++;
    KwNurbs *nurbs = &draft->patches[patch];
    nurbs->line = element->tag;
    nurbs->body = element->entity;
    PetscCall(AllocatePatch(builder, curved ? element->kind.order : 1, nurbs));
    PlacePoints(builder->mesh, element, linear, part, nurbs);
    if (curved) AddBulges(split, part, bulges, nurbs);
    FindCorners(builder->mesh, element, linear, part, builder->corners[patch]);
    for (int side = 0; side < 2 * draft->dim; side++) PetscCall(JoinSide(builder, patch, side));
  }
  return 0;
}

/* Note the patches, or the sides, that an element covers. */
static PetscErrorCode Cover(Builder *builder, const KwGmshElement *element)
{
  const int sides = 2 * builder->draft->dim;
  const KwSplit *linear;
  PetscInt found;

  PetscCall(GetSplit(builder, KwLagrangeLinear(element->kind), &linear));
  if (element->kind.dim == builder->draft->dim) {
    PetscCall(PetscHMapIJGet(builder->first_patch, ElementKey(builder->mesh, element), &found));
    for (int part = 0; part < linear->parts; part++)
      PetscCall(KwGmshCoverAdd(&builder->cover, element, (KwPlace){(int)found + part, 0}));
    return 0;
  }
  for (int part = 0; part < linear->parts; part++) {
    Corners corners;
    uint64_t key = 0;
    FindCorners(builder->mesh, element, linear, part, corners);
    for (int corner = 0; corner < linear->points; corner++) key += corners[corner];
    PetscCall(PetscHMapIJGet(builder->sides, AsKey(key), &found));
    if (found >= 0)
      PetscCall(KwGmshCoverAdd(&builder->cover, element, (KwPlace){(int)found / sides, (int)found % sides}));
  }
  return 0;
}

static PetscErrorCode Build(Builder *builder)
{
  const KwGmsh *mesh = builder->mesh;
  KwDraft *draft = builder->draft;

  draft->is_mesh = draft->declares_interfaces = true;
  PetscCall(PetscHMapIJCreate(&builder->first_patch));
  PetscCall(PetscHMapIJCreate(&builder->sides));
  PetscCall(ListCells(builder));
  for (int c = 0; c < builder->cell_count; c++) PetscCall(AddPatches(builder, builder->cells[c].element));
  for (const KwGmshElement *element = mesh->elements; element < mesh->elements + mesh->element_count; element++)
    if (element->kind.dim >= draft->dim - 1 && (!builder->whole || KwLagrangeIsBox(element->kind)))
      PetscCall(Cover(builder, element));
  (void)snprintf(draft->remark, sizeof draft->remark,
                 "The domain is a mesh of %d element%s of order %d. The solution and its error bound hold for this "
                 "domain, which only approximates curved CAD surfaces.%s",
                 builder->cell_count, builder->cell_count == 1 ? "" : "s", builder->highest_order,
                 builder->highest_order > 1 || draft->dim == 1
                     ? ""
                     : "\nAll its edges are straight. If your shape is curved, mesh it again with gmsh -order 4.");
  return KwGmshAddGroups(mesh, &builder->cover, draft);
}

static PetscErrorCode Release(Builder *builder)
{
  for (int shape = 0; shape < KW_SHAPES; shape++)
    for (int order = 1; order <= KW_MAX_ELEMENT_ORDER; order++)
      PetscCall(KwSplitDestroy(&builder->splits[shape][order]));
  PetscCall(PetscHMapIJDestroy(&builder->first_patch));
  PetscCall(PetscHMapIJDestroy(&builder->sides));
  PetscCall(PetscFree(builder->cells));
  PetscCall(PetscFree(builder->corners));
  return PetscFree(builder->cover.items);
}

PetscErrorCode KwDraftReadGmsh(KwDraft *draft, const char text[])
{
  KwGmsh mesh;
  Builder builder = {.mesh = &mesh, .draft = draft, .whole = true};
  PetscErrorCode status = KwGmshRead(text, strlen(text), &mesh);

  if (!status) status = Build(&builder);
  PetscCall(Release(&builder));
  PetscCall(KwGmshClear(&mesh));
  return status;
}
