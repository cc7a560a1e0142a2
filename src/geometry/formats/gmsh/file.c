#include "geometry/formats/gmsh/file.h"

#include "base/memory.h"
#include "base/text.h"
#include "geometry/formats/gmsh/source.h"

enum { INT = 4, SIZE = 8, MOST = INT32_MAX, MAX_GROUPS_OF_ENTITY = 32 };

/* An entity's place in a physical group, in format 4.1. */
typedef struct {
  int dim, entity, group;
} Membership;

typedef struct {
  KwSource source;
  KwGmsh *mesh;
  bool binary, in_blocks; /* format 4.1 lists nodes and elements in blocks, by entity */
  int membership_count;
  Membership *memberships;
} Reader;

/* Make room for one more entry. Arrays double whenever their length reaches a power of two. */
#define Grow(count, array) ((count) & ((count)-1) ? 0 : KwRealloc(2 * (size_t)(count), array))

static PetscErrorCode ReadCount(Reader *reader, int width, int *count)
{
  return KwSourceInteger(&reader->source, width, "a count", 0, MOST, count);
}

/* A sign gives an orientation, which we do not need. */
static PetscErrorCode ReadTag(Reader *reader, int width, int *tag)
{
  PetscCall(KwSourceInteger(&reader->source, width, "a tag", -MOST, MOST, tag));
  *tag = abs(*tag);
  return 0;
}

static PetscErrorCode SkipTags(Reader *reader, int width, int count)
{
  for (int i = 0, tag; i < count; i++) PetscCall(ReadTag(reader, width, &tag));
  return 0;
}

static PetscErrorCode ReadDimension(Reader *reader, int *dim)
{
  return KwSourceInteger(&reader->source, INT, "a dimension", 0, KW_MAX_DIM, dim);
}

static PetscErrorCode ReadFormat(Reader *reader)
{
  KwSource *source = &reader->source;
  PetscReal version;
  int binary, size, one;

  PetscCall(KwSourceReals(source, 1, "the format's version", &version));
  KwRequire((version >= 2 && version <= 2.2) || version == 4.1,
            "format %.1f is not supported; save the mesh again with gmsh -format msh41", version);
  PetscCall(KwSourceInteger(source, INT, "the file's type", 0, 1, &binary));
  PetscCall(KwSourceInteger(source, INT, "the size of a number", binary ? SIZE : 0, SIZE, &size));
  reader->in_blocks = version > 4;
  reader->binary = binary;
  if (!binary) return 0;
  PetscCall(KwSourceBeginData(source, true));
  PetscCall(ReadCount(reader, INT, &one));
  KwRequire(one == 1 || one == 1 << 24, "the header says binary, but no binary data follow");
  source->swapped ^= one != 1;
  return 0;
}

static PetscErrorCode ReadNames(Reader *reader)
{
  KwScanner *scanner = &reader->source.scanner;
  KwGmsh *mesh = reader->mesh;
  int count;

  PetscCall(ReadCount(reader, INT, &count));
  for (int i = 0; i < count; i++) {
    char message[KW_MESSAGE_SIZE];
    KwGmshName name;
    PetscCall(ReadDimension(reader, &name.dim));
    PetscCall(ReadTag(reader, INT, &name.tag));
    if (!KwScanMoreOnLine(scanner) || *scanner->next != '"') return KwScanRefuse(*scanner, "a name in quotes");
    const char *start = scanner->next + 1, *end = start + strcspn(start, "\"\r\n");
    KwRequire(*end == '"', "line %d: the name %s", scanner->line, *end ? "has no closing quote" : "is cut off");
    scanner->next = end + 1;
    PetscCall(Grow(mesh->name_count, &mesh->names));
    name.text = KwTextDecode(start, (size_t)(end - start), message);
    KwRequire(name.text, "line %d: the name is not text", scanner->line);
    mesh->names[mesh->name_count++] = name;
  }
  return 0;
}

static int CompareMemberships(const void *a, const void *b)
{
  const Membership *first = a, *second = b;
  return first->dim != second->dim ? first->dim - second->dim : first->entity - second->entity;
}

static PetscErrorCode ReadEntity(Reader *reader, int dim)
{
  Membership membership = {.dim = dim};
  int groups, bounding = 0;

  PetscCall(ReadTag(reader, INT, &membership.entity));
  PetscCall(KwSourceReals(&reader->source, dim ? 6 : 3, "a bounding box", NULL));
  PetscCall(KwSourceInteger(&reader->source, SIZE, "a count of physical groups", 0, MAX_GROUPS_OF_ENTITY, &groups));
  for (int g = 0; g < groups; g++) {
    PetscCall(ReadTag(reader, INT, &membership.group));
    PetscCall(Grow(reader->membership_count, &reader->memberships));
    reader->memberships[reader->membership_count++] = membership;
  }
  if (dim) PetscCall(ReadCount(reader, SIZE, &bounding));
  PetscCall(SkipTags(reader, INT, bounding));
  return KwSourceEndRecord(&reader->source);
}

static PetscErrorCode ReadEntities(Reader *reader)
{
  int counts[KW_MAX_DIM + 1];

  KwRequire(reader->in_blocks && !reader->mesh->element_count, "they belong before the elements, in format 4.1");
  PetscCall(KwSourceBeginData(&reader->source, reader->binary));
  for (int dim = 0; dim <= KW_MAX_DIM; dim++) PetscCall(ReadCount(reader, SIZE, &counts[dim]));
  for (int dim = 0; dim <= KW_MAX_DIM; dim++)
    for (int i = 0; i < counts[dim]; i++) PetscCall(ReadEntity(reader, dim));
  if (reader->memberships)
    qsort(reader->memberships, (size_t)reader->membership_count, sizeof(Membership), CompareMemberships);
  return 0;
}

/* What begins the nodes or the elements. Format 2.2 counts as one block. */
static PetscErrorCode ReadTotals(Reader *reader, int *blocks, int *total)
{
  *blocks = 1;
  if (!reader->in_blocks) {
    PetscCall(ReadCount(reader, INT, total));
    return KwSourceBeginData(&reader->source, reader->binary);
  }
  PetscCall(KwSourceBeginData(&reader->source, reader->binary));
  PetscCall(ReadCount(reader, SIZE, blocks));
  PetscCall(ReadCount(reader, SIZE, total));
  return KwSourceReals(&reader->source, 2, "the range of the tags", NULL);
}

static PetscErrorCode AddNode(Reader *reader, int width)
{
  KwGmsh *mesh = reader->mesh;

  PetscCall(Grow(mesh->node_count, &mesh->nodes));
  return ReadTag(reader, width, &mesh->nodes[mesh->node_count++].tag);
}

static PetscErrorCode ReadCoordinates(Reader *reader, int node, int parameters)
{
  PetscCall(KwSourceReals(&reader->source, KW_MAX_DIM, "a coordinate", reader->mesh->nodes[node].x));
  PetscCall(KwSourceReals(&reader->source, parameters, "a parameter", NULL));
  return KwSourceEndRecord(&reader->source);
}

static PetscErrorCode ReadNodeBlock(Reader *reader)
{
  const int first = reader->mesh->node_count;
  int dim, parametric, count;

  PetscCall(ReadDimension(reader, &dim));
  PetscCall(SkipTags(reader, INT, 1));
  PetscCall(KwSourceInteger(&reader->source, INT, "a flag", 0, 1, &parametric));
  PetscCall(ReadCount(reader, SIZE, &count));
  for (int i = 0; i < count; i++) PetscCall(AddNode(reader, SIZE));
  for (int i = 0; i < count; i++) PetscCall(ReadCoordinates(reader, first + i, parametric * dim));
  return 0;
}

static PetscErrorCode ReadNodes(Reader *reader)
{
  int blocks, total;

  PetscCall(ReadTotals(reader, &blocks, &total));
  for (int i = 0; reader->in_blocks && i < blocks; i++) PetscCall(ReadNodeBlock(reader));
  for (int i = 0; !reader->in_blocks && i < total; i++) {
    PetscCall(AddNode(reader, INT));
    PetscCall(ReadCoordinates(reader, reader->mesh->node_count - 1, 0));
  }
  return 0;
}

static PetscErrorCode ReadType(Reader *reader, KwLagrange *kind)
{
  int type;

  PetscCall(KwSourceInteger(&reader->source, INT, "an element's type", 1, MOST, &type));
  return KwLagrangeOfType(type, kind);
}

/* They stay tags until all nodes are known. */
static PetscErrorCode ReadLinks(Reader *reader, int width, KwGmshElement *element)
{
  KwGmsh *mesh = reader->mesh;

  element->first = mesh->link_count;
  for (int n = 0; n < element->kind.nodes; n++) {
    PetscCall(Grow(mesh->link_count, &mesh->links));
    PetscCall(ReadTag(reader, width, &mesh->links[mesh->link_count++]));
  }
  return KwSourceEndRecord(&reader->source);
}

static PetscErrorCode AddElement(KwGmsh *mesh, KwGmshElement element)
{
  KwRequire(mesh->element_count < 1 << 23, "too many elements");
  PetscCall(Grow(mesh->element_count, &mesh->elements));
  mesh->elements[mesh->element_count++] = element;
  return 0;
}

/* The groups of an entity stand together, from the one returned. */
static const Membership *FindGroups(const Reader *reader, Membership key, int *count)
{
  const Membership *all = reader->memberships;
  const Membership *first =
      all ? bsearch(&key, all, (size_t)reader->membership_count, sizeof key, CompareMemberships) : NULL;

  *count = 0;
  while (first && first > all && !CompareMemberships(first - 1, &key)) first--;
  while (first && first + *count < all + reader->membership_count && !CompareMemberships(first + *count, &key))
    ++*count;
  return first;
}

static PetscErrorCode ReadElementBlock(Reader *reader, int *count)
{
  KwGmshElement element = {0};
  int dim, group_count;

  PetscCall(ReadDimension(reader, &dim));
  PetscCall(ReadTag(reader, INT, &element.entity));
  PetscCall(ReadType(reader, &element.kind));
  PetscCall(ReadCount(reader, SIZE, count));
  const Membership *groups = FindGroups(reader, (Membership){element.kind.dim, element.entity, 0}, &group_count);
  KwRequire(group_count <= MAX_GROUPS_OF_ENTITY, "entity %d is listed more than once", element.entity);
  for (int i = 0; i < *count; i++) {
    PetscCall(ReadTag(reader, SIZE, &element.tag));
    PetscCall(ReadLinks(reader, SIZE, &element));
    for (int g = 0; g < PetscMax(group_count, 1); g++) {
      element.group = groups ? groups[g].group : 0;
      PetscCall(AddElement(reader->mesh, element));
    }
  }
  return 0;
}

/* In format 2.2: one element in text, or in binary a run of them with one type and count of labels. */
static PetscErrorCode ReadElementRun(Reader *reader, int *count)
{
  KwGmshElement element = {0};
  int labels;

  *count = 1;
  if (!reader->binary) PetscCall(ReadTag(reader, INT, &element.tag));
  PetscCall(ReadType(reader, &element.kind));
  if (reader->binary) PetscCall(ReadCount(reader, INT, count));
  PetscCall(ReadCount(reader, INT, &labels));
  for (int i = 0; i < *count; i++) {
    if (reader->binary) PetscCall(ReadTag(reader, INT, &element.tag));
    if (labels > 0) PetscCall(ReadTag(reader, INT, &element.group));
    if (labels > 1) PetscCall(ReadTag(reader, INT, &element.entity));
    PetscCall(SkipTags(reader, INT, labels - 2));
    PetscCall(ReadLinks(reader, INT, &element));
    PetscCall(AddElement(reader->mesh, element));
  }
  return 0;
}

static PetscErrorCode ReadElements(Reader *reader)
{
  int blocks, total, found = 0;

  PetscCall(ReadTotals(reader, &blocks, &total));
  for (int i = 0, count; reader->in_blocks ? i < blocks : found < total; i++, found += count)
    PetscCall((reader->in_blocks ? ReadElementBlock : ReadElementRun)(reader, &count));
  KwRequire(found == total, "%d elements are announced, but %d follow", total, found);
  return 0;
}

static PetscErrorCode RefusePartitions(Reader *reader PETSC_UNUSED)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "mesh again without -part; Knotwork makes its own partition");
}

static PetscErrorCode RefuseParameters(Reader *reader PETSC_UNUSED)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "save the mesh again without -save_parametric, or in format 4.1");
}

/* One that has no bearing on the shape, such as data on the nodes. */
static PetscErrorCode SkipSection(KwSource *source)
{
  KwScanner *scanner = &source->scanner;
  char end[64];

  if (*scanner->next != '$') return KwScanRefuse(*scanner, "a section, such as $Nodes");
  (void)snprintf(end, sizeof end, "$End%.*s", (int)PetscMin(strcspn(scanner->next + 1, " \t\r\n"), 40),
                 scanner->next + 1);
  for (; scanner->next < source->end; scanner->line += *scanner->next++ == '\n')
    if (*scanner->next == '$' && KwSourceTake(source, end)) return 0;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the file is cut off in a section that does not end");
}

static PetscErrorCode ReadSection(Reader *reader)
{
  static const struct {
    const char *name;
    PetscErrorCode (*read)(Reader *reader);
  } sections[] = {{"$MeshFormat", ReadFormat},           {"$PhysicalNames", ReadNames},
                  {"$Entities", ReadEntities},           {"$Nodes", ReadNodes},
                  {"$Elements", ReadElements},           {"$PartitionedEntities", RefusePartitions},
                  {"$ParametricNodes", RefuseParameters}};
  KwSource *source = &reader->source;
  char end[32];

  KwRequire(!KwSourceTake(source, "$NOD"), "format 1 is not supported; save the mesh again with gmsh -format msh41");
  for (size_t s = 0; s < sizeof sections / sizeof *sections; s++) {
    if (!KwSourceTake(source, sections[s].name)) continue;
    PetscCall(KwBlame(sections[s].read(reader), "%s", sections[s].name));
    (void)snprintf(end, sizeof end, "$End%s", sections[s].name + 1);
    if (KwSourceTake(source, end)) return 0;
    KwRequire(source->end - source->scanner.next > (ptrdiff_t)strlen(end), "the file is cut off before %s", end);
    KwRequire(!reader->binary, "%s is not where the counts put it", end);
    return KwScanRefuse(source->scanner, end);
  }
  return SkipSection(source);
}

static int CompareNodes(const void *a, const void *b)
{
  return ((const KwGmshNode *)a)->tag - ((const KwGmshNode *)b)->tag;
}

static PetscErrorCode LinkNodes(KwGmsh *mesh)
{
  KwRequire(mesh->node_count && mesh->element_count,
            "the mesh has no elements: it is cut off, or was made without -2 or -3");
  qsort(mesh->nodes, (size_t)mesh->node_count, sizeof *mesh->nodes, CompareNodes);
  for (int n = 1; n < mesh->node_count; n++)
    KwRequire(mesh->nodes[n].tag != mesh->nodes[n - 1].tag, "node %d is listed twice", mesh->nodes[n].tag);
  for (int i = 0; i < mesh->link_count; i++) {
    const KwGmshNode key = {.tag = mesh->links[i]};
    const KwGmshNode *node = bsearch(&key, mesh->nodes, (size_t)mesh->node_count, sizeof key, CompareNodes);
    KwRequire(node, "an element has the node %d, which is not listed", key.tag);
    mesh->links[i] = (int)(node - mesh->nodes);
  }
  return 0;
}

bool KwGmshIsBinary(const char bytes[])
{
  KwSource source = {.scanner = {bytes, 1}};

  return KwSourceTake(&source, "$MeshFormat") && KwScanSkip(&source.scanner) && KwSourceTake(&source, "1");
}

PetscErrorCode KwGmshRead(const char bytes[], size_t size, KwGmsh *mesh)
{
  Reader reader = {.source = {.scanner = {bytes, 1}, .end = bytes + size}, .mesh = mesh};
  PetscErrorCode status = 0;

  *mesh = (KwGmsh){0};
  while (!status && KwScanMore(&reader.source.scanner)) status = ReadSection(&reader);
  PetscCall(PetscFree(reader.memberships));
  PetscCall(status);
  return LinkNodes(mesh);
}

PetscErrorCode KwGmshClear(KwGmsh *mesh)
{
  for (int n = 0; n < mesh->name_count; n++) free(mesh->names[n].text);
  PetscCall(PetscFree(mesh->names));
  PetscCall(PetscFree(mesh->nodes));
  PetscCall(PetscFree(mesh->elements));
  return PetscFree(mesh->links);
}

PetscErrorCode KwGmshWrite(const KwGmsh *mesh, char **text)
{
  size_t size;
  FILE *stream = open_memstream(text, &size);

  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the text of the mesh");
  (void)fprintf(stream, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n%d\n", mesh->name_count);
  for (int n = 0; n < mesh->name_count; n++)
    (void)fprintf(stream, "%d %d \"%s\"\n", mesh->names[n].dim, mesh->names[n].tag, mesh->names[n].text);
  (void)fprintf(stream, "$EndPhysicalNames\n$Nodes\n%d\n", mesh->node_count);
  for (const KwGmshNode *node = mesh->nodes; node < mesh->nodes + mesh->node_count; node++)
    (void)fprintf(stream, "%d %.17g %.17g %.17g\n", node->tag, node->x[0], node->x[1], node->x[2]);
  (void)fprintf(stream, "$EndNodes\n$Elements\n%d", mesh->element_count);
  for (const KwGmshElement *element = mesh->elements; element < mesh->elements + mesh->element_count; element++) {
    (void)fprintf(stream, "\n%d %d 2 %d %d", element->tag, KwLagrangeType(element->kind), element->group,
                  element->entity);
    for (int n = 0; n < element->kind.nodes; n++)
      (void)fprintf(stream, " %d", mesh->nodes[mesh->links[element->first + n]].tag);
  }
  (void)fputs("\n$EndElements\n", stream);
  PetscCheck(!fclose(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the text of the mesh");
  return 0;
}
