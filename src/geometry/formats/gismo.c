/* The XML format of G+Smo: tensor-product B-spline and NURBS patches, with or without a MultiPatch. */
#include "geometry/formats/base64.h"
#include "geometry/formats/formats.h"
#include "geometry/formats/xml.h"
#include <petsc/private/hashmapi.h>
#include <strings.h>

enum { MAX_ID = 1000000000 };

typedef struct {
  KwDraft *draft;
  const KwElement *first;     /* of the top-level elements */
  const KwElement *multi;     /* the first MultiPatch, if there is one */
  PetscHMapI patch_of_id;     /* for the ids that it lists */
  const KwElement **elements; /* each patch's Geometry */
} Reader;

static PetscErrorCode OnlyChild(const KwElement *parent, const char name[], const KwElement **child)
{
  *child = KwXmlFind(parent->first_child, name);
  KwRequire(*child, "line %d: <%s> has no <%s>", parent->line, parent->name, name);
  const KwElement *second = KwXmlFind((*child)->next_sibling, name);
  KwRequire(!second, "line %d: a second <%s> in one <%s>", second->line, name, parent->name);
  return 0;
}

static PetscErrorCode ReadAttribute(const KwElement *element, const char name[], int lowest, int highest, int *value)
{
  KwScanner scanner = {KwXmlAttribute(element, name), element->line};
  char what[32];

  *value = lowest;
  KwRequire(scanner.next && KwScanCount(scanner) == 1, "line %d: <%s> needs one number as its attribute %s",
            element->line, element->name, name);
  (void)snprintf(what, sizeof what, "%s to be", name);
  return KwScanInteger(&scanner, what, lowest, highest, value);
}

/* An attribute that chooses how the element is read: whether it says `special`. Other words than `plain` are refused.
 */
static PetscErrorCode ReadSwitch(const KwElement *element, const char name[], const char plain[], const char special[],
                                 bool *is_special)
{
  const char *value = KwXmlAttribute(element, name);

  *is_special = value && !strcmp(value, special);
  KwRequire(!value || *is_special || !strcmp(value, plain),
            "line %d: <%s> has %s=\"%.32s\", but only %s and %s are known", element->line, element->name, name, value,
            plain, special);
  return 0;
}

/* All the numbers of an element. Memory is taken for what is there, not for what is announced. */
static PetscErrorCode ReadNumbers(const KwElement *element, int *count, PetscReal **values)
{
  KwScanner scanner = KwXmlScan(element);
  const char *format = KwXmlAttribute(element, "format");

  *count = KwScanCount(scanner);
  KwRequire(!element->first_child, "line %d: <%s> must hold only numbers", element->line, element->name);
  if (format && strcasecmp(format, "ascii") != 0)
    return KwBlame(KwBase64Read(scanner.next, format, count, values), "line %d", element->line);
  KwRequire(*count <= KW_MAX_DIM * KW_MAX_CONTROL_POINTS, "line %d: more than %d control points", element->line,
            KW_MAX_CONTROL_POINTS);
  PetscCall(PetscMalloc1(*count, values));
  for (int i = 0; i < *count; i++) PetscCall(KwScanReal(&scanner, "a number", &(*values)[i]));
  return 0;
}

static PetscErrorCode ReadType(const KwElement *geometry, int *dim, bool *rational)
{
  static const struct {
    const char *name;
    int dim;
    bool rational;
  } types[] = {{"BSpline", 1, false},        {"Nurbs", 1, true},           {"TensorBSpline1", 1, false},
               {"TensorNurbs1", 1, true},    {"TensorBSpline2", 2, false}, {"TensorNurbs2", 2, true},
               {"TensorBSpline3", 3, false}, {"TensorNurbs3", 3, true}};
  const char *type = KwXmlAttribute(geometry, "type");

  KwRequire(type, "line %d: <Geometry> has no type", geometry->line);
  KwRequire(!strstr(type, "HBSpline"),
            "line %d: a THB or other hierarchical geometry (%.32s) is not supported; save it as tensor-product patches",
            geometry->line, type);
  for (size_t t = 0; t < sizeof types / sizeof *types; t++)
    if (!strcmp(type, types[t].name)) {
      *dim = types[t].dim;
      *rational = types[t].rational;
      return 0;
    }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "line %d: the type '%.32s' is not supported, only BSpline, Nurbs, TensorBSpline2 or 3, and TensorNurbs2 or 3",
          geometry->line, type);
}

/* Evenly spaced knots, for `csize` control points. The text of these bounds their number. */
static PetscErrorCode MakeUniformKnots(const KwElement *vector, const KwElement *coefs, int d, KwNurbs *nurbs)
{
  const int degree = nurbs->degree[d], most = (int)PetscMin(coefs->length, (size_t)KW_MAX_CONTROL_POINTS);
  int multiplicity;

  if (KwXmlAttribute(vector, "mult")) PetscCall(ReadAttribute(vector, "mult", 1, 1, &multiplicity));
  PetscCall(ReadAttribute(vector, "csize", degree + 1, KW_MAX_CONTROL_POINTS, &nurbs->count[d]));
  KwRequire(nurbs->count[d] <= most, "line %d: too few control points for csize=\"%d\"", coefs->line, nurbs->count[d]);
  const int spans = nurbs->count[d] - degree;
  PetscCall(PetscMalloc1(spans + 2 * degree + 1, &nurbs->knots[d]));
  for (int i = -degree; i <= spans + degree; i++) nurbs->knots[d][degree + i] = PetscClipInterval(i, 0, spans);
  return 0;
}

static PetscErrorCode ReadKnots(const KwElement *basis, const KwElement *coefs, int d, KwNurbs *nurbs)
{
  const KwElement *vector;
  bool uniform;
  int length;

  PetscCall(OnlyChild(basis, "KnotVector", &vector));
  nurbs->knot_line[d] = vector->line;
  PetscCall(ReadAttribute(vector, "degree", 1, KW_MAX_GEOMETRY_DEGREE, &nurbs->degree[d]));
  PetscCall(ReadSwitch(vector, "mode", "default", "uniform", &uniform));
  if (uniform) return MakeUniformKnots(vector, coefs, d, nurbs);
  PetscCall(ReadNumbers(vector, &length, &nurbs->knots[d]));
  nurbs->count[d] = length - nurbs->degree[d] - 1;
  KwRequire(nurbs->count[d] > nurbs->degree[d], "line %d: %d knots are too few for degree %d", vector->line, length,
            nurbs->degree[d]);
  return 0;
}

static PetscErrorCode ReadTensorBasis(const KwElement *tensor, const KwElement *coefs, int dim, KwNurbs *nurbs)
{
  const KwElement *basis = KwXmlFind(tensor->first_child, "Basis");

  if (dim == 1 && !basis) return ReadKnots(tensor, coefs, 0, nurbs);
  for (int d = 0; d < dim; d++, basis = KwXmlFind(basis->next_sibling, "Basis")) {
    int index = d;
    KwRequire(basis, "line %d: expected a <Basis> for each of %d directions, found %d", tensor->line, dim, d);
    if (KwXmlAttribute(basis, "index")) PetscCall(ReadAttribute(basis, "index", 0, dim - 1, &index));
    /* Whether order or index decides would be a guess; equal indices are harmless slips. */
    KwRequire(index <= d, "line %d: the <Basis> with index %d stands in place %d; put them in order", basis->line,
              index, d);
    PetscCall(ReadKnots(basis, coefs, d, nurbs));
  }
  KwRequire(!basis, "line %d: a <Basis> too many for %d directions", basis->line, dim);
  return 0;
}

static PetscErrorCode ReadWeights(const KwElement *basis, bool rational, int size, KwNurbs *nurbs)
{
  const KwElement *weights = KwXmlFind(basis->first_child, "weights");
  int count;

  if (!rational) {
    KwRequire(!weights, "line %d: a B-spline has no weights; is the type meant to be a NURBS?", weights->line);
    PetscCall(PetscMalloc1(size, &nurbs->weights));
    for (int i = 0; i < size; i++) nurbs->weights[i] = 1;
    return 0;
  }
  PetscCall(OnlyChild(basis, "weights", &weights));
  nurbs->weight_line = weights->line;
  PetscCall(ReadNumbers(weights, &count, &nurbs->weights));
  KwRequire(count == size, "line %d: expected %d weights, found %d", weights->line, size, count);
  return 0;
}

/* G+Smo lists point after point, or else coordinate after coordinate, without the weights. */
static PetscErrorCode WeighPoints(KwNurbs *nurbs, int size, bool by_coordinate)
{
  PetscReal *listed = nurbs->points, *weighted;

  PetscCall(PetscMalloc1(size * nurbs->coordinates, &weighted));
  for (int i = 0; i < size; i++)
    for (int c = 0; c < nurbs->coordinates; c++)
      weighted[c * size + i] = nurbs->weights[i] * listed[by_coordinate ? c * size + i : i * nurbs->coordinates + c];
  nurbs->points = weighted;
  PetscCall(PetscFree(listed));
  return 0;
}

/* G+Smo parses a <transform>, but skips its translations and scalings. So no reading of it is sure to be the one meant.
 */
static PetscErrorCode RefuseOtherChildren(const KwElement *geometry)
{
  for (const KwElement *child = geometry->first_child; child; child = child->next_sibling)
    KwRequire(
        !strcmp(child->name, "Basis") || !strcmp(child->name, "coefs") ||
            (!child->first_child && !*child->attributes && !KwScanCount(KwXmlScan(child))),
        "line %d: <%.32s> could change the shape, and is not supported; apply it to the control points, or remove it",
        child->line, child->name);
  return 0;
}

static PetscErrorCode ReadPatch(const KwElement *geometry, KwDraft *draft, KwNurbs *nurbs)
{
  const KwElement *basis, *tensor, *coefs;
  int dim = 0, count;
  bool rational = false, by_coordinate = false;

  nurbs->line = geometry->line;
  PetscCall(ReadType(geometry, &dim, &rational));
  KwRequire(!draft->dim || dim == draft->dim, "line %d: its dimension is %d, but that of patch 1 is %d", nurbs->line,
            dim, draft->dim);
  draft->dim = dim;
  if (!draft->as_first_release) PetscCall(RefuseOtherChildren(geometry));
  PetscCall(OnlyChild(geometry, "Basis", &basis));
  PetscCall(OnlyChild(geometry, "coefs", &coefs));
  tensor = basis;
  if (rational) PetscCall(OnlyChild(basis, "Basis", &tensor));
  PetscCall(ReadTensorBasis(tensor, coefs, dim, nurbs));
  KwRequire(KwNurbsSize(nurbs, dim) <= KW_MAX_CONTROL_POINTS, "line %d: more than %d control points", basis->line,
            KW_MAX_CONTROL_POINTS);

  const int size = (int)KwNurbsSize(nurbs, dim);
  nurbs->point_line = coefs->line;
  PetscCall(ReadAttribute(coefs, "geoDim", dim, KW_MAX_DIM, &nurbs->coordinates));
  PetscCall(ReadNumbers(coefs, &count, &nurbs->points));
  KwRequire(count == size * nurbs->coordinates,
            "line %d: expected %d control points of %d coordinates, found %d numbers", coefs->line, size,
            nurbs->coordinates, count);
  PetscCall(ReadWeights(basis, rational, size, nurbs));
  if (!draft->as_first_release) PetscCall(ReadSwitch(coefs, "order", "points", "coordinates", &by_coordinate));
  draft->differs_from_first_release |= by_coordinate;
  return WeighPoints(nurbs, size, by_coordinate);
}

static PetscErrorCode ListPatch(Reader *reader, int line, int id)
{
  PetscBool is_new;

  KwRequire(reader->draft->patch_count < KW_MAX_PATCHES, "line %d: more than %d patches", line, KW_MAX_PATCHES);
  PetscCall(PetscHMapIQuerySet(reader->patch_of_id, id, reader->draft->patch_count++, &is_new));
  KwRequire(is_new, "line %d: the id %d is listed twice", line, id);
  return 0;
}

/* The patches of the MultiPatch: a range of ids, or a list. */
static PetscErrorCode ListPatches(Reader *reader, const KwElement *list)
{
  const char *type = KwXmlAttribute(list, "type");
  const bool is_range = type && !strcmp(type, "id_range");
  KwScanner scanner = KwXmlScan(list);

  KwRequire(is_range || (type && !strcmp(type, "id_index")), "line %d: <patches> needs the type id_range or id_index",
            list->line);
  KwRequire(!is_range || KwScanCount(scanner) == 2, "line %d: an id_range is a first and a last id", list->line);
  while (KwScanMore(&scanner)) {
    int first, last;
    PetscCall(KwScanInteger(&scanner, "an id", 0, MAX_ID, &first));
    last = first;
    if (is_range) PetscCall(KwScanInteger(&scanner, "an id", first, MAX_ID, &last));
    for (int id = first; id <= last; id++) PetscCall(ListPatch(reader, scanner.line, id));
  }
  return 0;
}

/* Find each patch's element. Without a MultiPatch, every Geometry is a patch. */
static PetscErrorCode FindPatches(Reader *reader)
{
  KwDraft *draft = reader->draft;
  const KwElement *list = NULL;

  if (reader->multi) {
    PetscCall(OnlyChild(reader->multi, "patches", &list));
    PetscCall(ListPatches(reader, list));
  }
  for (const KwElement *element = reader->first; (element = KwXmlFind(element, "Geometry"));
       element = element->next_sibling) {
    int id = draft->patch_count;
    PetscInt patch;
    if (!list) PetscCall(ListPatch(reader, element->line, id));
    else if (KwXmlAttribute(element, "id")) PetscCall(ReadAttribute(element, "id", -MAX_ID, MAX_ID, &id));
    else continue;
    PetscCall(PetscHMapIGet(reader->patch_of_id, id, &patch));
    if (patch < 0) continue;
    KwRequire(!reader->elements[patch], "line %d: a second <Geometry> with the id %d", element->line, id);
    reader->elements[patch] = element;
  }
  KwRequire(draft->patch_count, "the XML holds no patch: G+Smo files have <Geometry> elements within <xml>");
  for (int p = 0; list && p < draft->patch_count; p++)
    KwRequire(reader->elements[p], "patch %d: line %d: no <Geometry> has the id listed for it", p + 1, list->line);
  return 0;
}

static PetscErrorCode ReadSide(const Reader *reader, KwScanner *scanner, int *patch, int *side)
{
  PetscInt found;
  int id;

  PetscCall(KwScanInteger(scanner, "a patch's id", 0, MAX_ID, &id));
  PetscCall(PetscHMapIGet(reader->patch_of_id, id, &found));
  KwRequire(found >= 0, "line %d: the id %d is not among the <patches>", scanner->line, id);
  *patch = (int)found;
  PetscCall(KwScanInteger(scanner, "a side", 1, 2 * reader->draft->dim, side));
  --*side;
  return 0;
}

/* Two sides, the second patch's direction for each of the first's, and whether each runs alike. */
static PetscErrorCode ReadInterface(const Reader *reader, KwScanner *scanner)
{
  const int dim = reader->draft->dim, line = scanner->line;
  int patch, side, other_patch, other_side, directions = 0;

  PetscCall(ReadSide(reader, scanner, &patch, &side));
  PetscCall(ReadSide(reader, scanner, &other_patch, &other_side));
  KwSide other = {.patch = other_patch, .side = other_side};
  for (int d = 0, direction; d < dim; d++) {
    PetscCall(KwScanInteger(scanner, "a direction", 0, dim - 1, &direction));
    other.direction[d] = direction;
    directions |= 1 << direction;
  }
  for (int d = 0, alike; d < dim; d++) {
    PetscCall(KwScanInteger(scanner, "an orientation flag", 0, 1, &alike));
    other.reversed[d] = !alike;
  }
  KwRequire(directions == (1 << dim) - 1 && other.direction[side / 2] == other_side / 2,
            "line %d: the interface's directions do not take side %d of patch %d to side %d of patch %d", line,
            side + 1, patch + 1, other_side + 1, other_patch + 1);
  return KwDraftAddInterface(reader->draft, line, patch, side, other);
}

static PetscErrorCode ReadBoundarySide(const Reader *reader, KwScanner *scanner)
{
  int patch, side;

  PetscCall(ReadSide(reader, scanner, &patch, &side));
  PetscCall(KwDraftAddBoundary(reader->draft, scanner->line, patch, side));
  return KwGroupAdd(KwDraftLastGroup(reader->draft), patch, side);
}

static PetscErrorCode ReadTopology(const Reader *reader)
{
  for (const KwElement *list = reader->multi->first_child; list; list = list->next_sibling) {
    const bool is_interfaces = !strcmp(list->name, "interfaces");
    if (!is_interfaces && strcmp(list->name, "boundary") != 0) continue;
    reader->draft->declares_interfaces |= is_interfaces;
    const char *name = KwXmlAttribute(list, "name");
    if (!is_interfaces) PetscCall(KwDraftAddGroup(reader->draft, KW_SIDES, 0, name, name ? strlen(name) : 0));
    for (KwScanner scanner = KwXmlScan(list); KwScanMore(&scanner);)
      PetscCall(is_interfaces ? ReadInterface(reader, &scanner) : ReadBoundarySide(reader, &scanner));
  }
  return 0;
}

static PetscErrorCode ReadDocument(Reader *reader, const KwElement *root)
{
  KwDraft *draft = reader->draft;

  reader->first = strcmp(root->name, "Geometry") ? root->first_child : root;
  reader->multi = KwXmlFind(root->first_child, "MultiPatch");
  if (reader->multi && KwXmlFind(reader->multi->next_sibling, "MultiPatch"))
    (void)snprintf(draft->remark, sizeof draft->remark,
                   "The file has several <MultiPatch> elements. The domain is the first, on line %d.",
                   reader->multi->line);
  PetscCall(PetscHMapICreate(&reader->patch_of_id));
  PetscCall(PetscCalloc1(KW_MAX_PATCHES, &reader->elements));
  PetscCall(FindPatches(reader));
  PetscCall(PetscCalloc1(draft->patch_count, &draft->patches));
  for (int p = 0; p < draft->patch_count; p++)
    PetscCall(KwBlame(ReadPatch(reader->elements[p], draft, &draft->patches[p]), "patch %d", p + 1));
  return reader->multi ? ReadTopology(reader) : 0;
}

PetscErrorCode KwDraftReadGismo(KwDraft *draft, const char text[])
{
  Reader reader = {.draft = draft};
  KwElement *root;

  PetscCall(KwXmlParse(text, &root));
  const PetscErrorCode status = ReadDocument(&reader, root);
  PetscCall(PetscHMapIDestroy(&reader.patch_of_id));
  PetscCall(PetscFree(reader.elements));
  PetscCall(KwXmlDestroy(&root));
  return status;
}
