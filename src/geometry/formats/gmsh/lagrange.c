/* Each shape is a product of simplices. A part maps the unit cube multilinearly into it, so a polynomial of order k on
   the element has degree k in each parameter of the part, and interpolation finds its Bézier form.

   The type numbers and the order of the nodes are those of the Gmsh reference manual, sections 9.1 and 9.2. */
#include "geometry/formats/gmsh/lagrange.h"

#include "geometry/patch.h"
#include <gsl/gsl_linalg.h>

enum { MAX_POINTS = KW_MAX_ELEMENT_ORDER + 1 }; /* a direction */

typedef struct {
  int at[KW_MAX_DIM];
} Node; /* its reference coordinates times the order */

typedef struct {
  const char *name;
  int dim, corner_count;
  int factors[KW_MAX_DIM]; /* the dimensions of the simplices */
  int types[KW_MAX_ELEMENT_ORDER], incomplete[KW_MAX_ELEMENT_ORDER];
  /* Words of digits: each corner's coordinates, and the corners of each edge and each face. */
  const char *corners, *edges, *faces;
} Shape;

static const Shape shapes[KW_SHAPES] = {
    {"points", 0, 1, {0}, {15}, {0}, "000 ", "", ""},
    {"lines", 1, 2, {1}, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {0}, "000 100 ", "01 ", ""},
    {"triangles",
     2,
     3,
     {2},
     {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
     {20, 22, 24, 52, 53, 54, 55, 56},
     "000 100 010 ",
     "01 12 20 ",
     "012 "},
    {"quadrangles",
     2,
     4,
     {1, 1},
     {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
     {16, 39, 40, 41, 57, 58, 59, 60, 61},
     "000 100 110 010 ",
     "01 12 23 30 ",
     "0123 "},
    {"tetrahedra",
     3,
     4,
     {3},
     {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
     {137, 32, 33, 79, 80, 81, 82, 83},
     "000 100 010 001 ",
     "01 12 20 30 32 31 ",
     "021 013 032 312 "},
    {"hexahedra",
     3,
     8,
     {1, 1, 1},
     {5, 12, 92, 93, 94, 95, 96, 97, 98},
     {17, 99, 100, 101, 102, 103, 104, 105},
     "000 100 110 010 001 101 111 011 ",
     "01 03 04 12 15 23 26 37 45 47 56 67 ",
     "0321 0154 0473 1265 2376 4567 "},
    {"prisms",
     3,
     6,
     {2, 1},
     {6, 13, 90, 91, 106, 107, 108, 109, 110},
     {18, 111, 112, 113, 114, 115, 116, 117},
     "000 100 010 001 101 011 ",
     "01 02 03 12 14 25 34 35 45 ",
     "021 345 0143 0352 1254 "}};

static KwLagrange Element(KwShape shape, int order)
{
  KwLagrange element = {shape, order, shapes[shape].dim, shapes[shape].corner_count, 1};

  for (int f = 0; f < KW_MAX_DIM; f++)
    for (int k = 1; k <= shapes[shape].factors[f]; k++) element.nodes = element.nodes * (order + k) / k;
  return element;
}

PetscErrorCode KwLagrangeOfType(int type, KwLagrange *element)
{
  *element = Element(KW_POINT, 1);
  for (KwShape shape = KW_POINT; type > 0 && shape < KW_SHAPES; shape++)
    for (int i = 0; i < KW_MAX_ELEMENT_ORDER; i++) {
      KwRequire(shapes[shape].incomplete[i] != type,
                "incomplete %s (type %d) are not supported; mesh again with Mesh.SecondOrderIncomplete = 0",
                shapes[shape].name, type);
      if (shapes[shape].types[i] != type) continue;
      *element = Element(shape, i + 1);
      return 0;
    }
  KwRequire(type != 7 && type != 14 && type != 19 && (type < 118 || type > 131),
            "pyramids (type %d) are not supported; mesh again without Recombine, or with it everywhere", type);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "elements of type %d are not supported", type);
}

int KwLagrangeType(KwLagrange element)
{
  return shapes[element.shape].types[element.order - 1];
}

KwLagrange KwLagrangeLinear(KwLagrange element)
{
  return Element(element.shape, 1);
}

static Node *ListNodes(KwShape shape, int order, Node *next);

/* The nodes inside an edge or a face, given by the word of its corners. Those of a face form a smaller element. */
static Node *ListInnerNodes(const Shape *shape, int order, const char word[], Node *next)
{
  const size_t length = strcspn(word, " ");
  const char *origin = shape->corners + 4 * (word[0] - '0'), *first = shape->corners + 4 * (word[1] - '0');
  const char *second = length == 2 ? origin : shape->corners + 4 * (word[length - 1] - '0');
  Node *end = next;

  if (length > 2) end = ListNodes(length == 3 ? KW_TRIANGLE : KW_QUADRANGLE, order - (length == 3 ? 3 : 2), next);
  for (int i = 0; length == 2 && i < order - 1; i++) *end++ = (Node){{i}};
  for (; next < end; next++) {
    const int i = next->at[0] + 1, j = next->at[1] + 1;
    for (int d = 0; d < KW_MAX_DIM; d++)
      next->at[d] = order * (origin[d] - '0') + i * (first[d] - origin[d]) + j * (second[d] - origin[d]);
  }
  return end;
}

/* The nodes inside a solid, less 1 in each coordinate. */
static Node *ListCore(KwShape shape, int order, Node *next)
{
  Node triangle[MAX_POINTS * MAX_POINTS], line[MAX_POINTS];

  if (shape != KW_PRISM) return ListNodes(shape, order - (shape == KW_TETRAHEDRON ? 4 : 2), next);
  const Node *triangle_end = ListNodes(KW_TRIANGLE, order - 3, triangle),
             *line_end = ListNodes(KW_LINE, order - 2, line);
  for (const Node *base = triangle; base < triangle_end; base++)
    for (const Node *height = line; height < line_end; height++)
      *next++ = (Node){{base->at[0], base->at[1], height->at[0]}};
  return next;
}

/* Corners, edges, faces, and then the inside. Returns the end of the list. */
static Node *ListNodes(KwShape shape, int order, Node *next)
{
  const Shape *table = &shapes[shape];

  if (order <= 0) {
    if (!order) *next++ = (Node){{0}};
    return next;
  }
  for (const char *word = table->corners; *word; word += 4)
    *next++ = (Node){{order * (word[0] - '0'), order * (word[1] - '0'), order * (word[2] - '0')}};
  for (const char *word = table->edges; *word; word += 3) next = ListInnerNodes(table, order, word, next);
  for (const char *word = table->faces; *word; word = strchr(word, ' ') + 1)
    next = ListInnerNodes(table, order, word, next);
  for (const Node *end = table->dim == 3 ? ListCore(shape, order, next) : next; next < end; next++)
    for (int d = 0; d < KW_MAX_DIM; d++) next->at[d]++;
  return next;
}

/* The polynomial of degree `index` that is 1 at s = index, and 0 at the integers from 0 up to there. */
static PetscReal Binomial(PetscReal s, int index)
{
  PetscReal product = 1;

  for (int j = 0; j < index; j++) product *= (s - j) / (j + 1);
  return product;
}

/* A node's shape function at reference coordinates r. */
static PetscReal ShapeFunction(KwLagrange element, Node node, const PetscReal r[KW_MAX_DIM])
{
  PetscReal product = 1;

  for (int f = 0, d = 0; d < element.dim; f++) {
    PetscReal rest = element.order;
    int rest_index = element.order;
    for (const int end = d + shapes[element.shape].factors[f]; d < end && d < KW_MAX_DIM; d++) {
      product *= Binomial(element.order * r[d], node.at[d]);
      rest -= element.order * r[d];
      rest_index -= node.at[d];
    }
    product *= Binomial(rest, rest_index);
  }
  return product;
}

/* From a part's parameters t to reference coordinates. In each simplex, a corner of the cube goes to the middle of the
   part's own vertex and of those others whose parameter is 1. */
static void MapPart(KwLagrange element, int part, const PetscReal t[KW_MAX_DIM], PetscReal r[KW_MAX_DIM])
{
  for (int f = 0, first = 0, m; first < element.dim; f++, first += m) {
    PetscReal barycentric[KW_MAX_DIM + 1] = {0};
    m = shapes[element.shape].factors[f];
    const int own = part % (m + 1);
    part /= m + 1;
    for (int corner = 0; corner < 1 << m; corner++) {
      PetscReal share = 1.0 / (1 + __builtin_popcount((unsigned)corner));
      for (int i = 0; i < m && first + i < KW_MAX_DIM; i++) share *= corner >> i & 1 ? t[first + i] : 1 - t[first + i];
      barycentric[own] += share;
      for (int i = 0; i < m; i++) barycentric[i + (i >= own)] += corner >> i & 1 ? share : 0;
    }
    for (int i = 0; i < m; i++) r[first + i] = barycentric[i + 1];
  }
}

/* Turn values at even points into Bézier coefficients, in place. Direction by direction, `size` numbers form blocks of
   order + 1 rows. */
static void Interpolate(KwLagrange element, size_t size, PetscReal values[])
{
  const size_t n = (size_t)element.order + 1;
  PetscReal entries[MAX_POINTS * MAX_POINTS];
  size_t pivots[MAX_POINTS];
  gsl_matrix_view matrix = gsl_matrix_view_array(entries, n, n);
  gsl_permutation permutation = {n, pivots};
  int sign;

  for (int i = 0; i <= element.order; i++)
    for (int j = 0; j <= element.order; j++) {
      const PetscReal t = (PetscReal)i / element.order;
      entries[(size_t)i * n + (size_t)j] = Binomial(element.order, j) * pow(t, j) * pow(1 - t, element.order - j);
    }
  (void)gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
  for (size_t d = 0, stride = (size_t)element.nodes; d < (size_t)element.dim; d++, stride *= n)
    for (size_t block = 0; block < size; block += stride * n)
      for (size_t i = 0; i < stride; i++) {
        gsl_vector_view row = gsl_vector_view_array_with_stride(values + block + i, stride, n);
        (void)gsl_linalg_LU_svx(&matrix.matrix, &permutation, &row.vector);
      }
}

static void Fill(KwSplit *split, const Node nodes[])
{
  const KwLagrange element = split->element;
  const PetscInt extent[] = {element.order + 1, element.order + 1, element.order + 1};
  PetscReal *weight = split->weights, *linear = split->linear;
  Node corners[KW_MAX_CORNERS];

  for (int part = 0; part < split->parts; part++)
    for (int point = 0; point < split->points; point++) {
      PetscInt index[KW_MAX_DIM];
      PetscReal t[KW_MAX_DIM], r[KW_MAX_DIM];
      KwUnravel(point, extent, index);
      for (int d = 0; d < KW_MAX_DIM; d++) r[d] = t[d] = (PetscReal)index[d] / element.order;
      if (split->parts > 1) MapPart(element, part, t, r);
      for (int n = 0; n < element.nodes; n++) *weight++ = ShapeFunction(element, nodes[n], r);
    }
  if (element.order > 1) Interpolate(element, (size_t)(weight - split->weights), split->weights);

  (void)ListNodes(element.shape, 1, corners);
  for (int n = 0; n < element.nodes; n++) {
    PetscReal r[KW_MAX_DIM];
    for (int d = 0; d < KW_MAX_DIM; d++) r[d] = (PetscReal)nodes[n].at[d] / element.order;
    for (int c = 0; c < element.corners; c++) *linear++ = ShapeFunction(KwLagrangeLinear(element), corners[c], r);
  }
}

PetscErrorCode KwSplitCreate(KwLagrange element, bool whole, KwSplit *split)
{
  Node *nodes;

  *split = (KwSplit){.element = element, .parts = whole ? 1 : element.corners, .points = 1};
  for (int d = 0; d < element.dim; d++) split->points *= element.order + 1;
  PetscCall(PetscMalloc1(split->parts * split->points * element.nodes, &split->weights));
  PetscCall(PetscMalloc1(element.nodes * element.corners, &split->linear));
  PetscCall(PetscCalloc1(element.nodes, &nodes));
  (void)ListNodes(element.shape, element.order, nodes);
  Fill(split, nodes);
  return PetscFree(nodes);
}

PetscErrorCode KwSplitDestroy(KwSplit *split)
{
  PetscCall(PetscFree(split->weights));
  return PetscFree(split->linear);
}
