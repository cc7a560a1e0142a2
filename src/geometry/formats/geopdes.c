/* The text format of GeoPDEs, versions 0.6 to 2.1, for one patch or many.

   Each record starts with a line that names it. To GeoPDEs that line is free text, and a record's place gives its kind
   and number. But people write "BOUNDARY 3" and mean it, whatever the place. So a file is read by its keywords, and by
   place if that fails. */
#include "geometry/formats/formats.h"
#include "geometry/formats/scan.h"
#include "geometry/side.h"
#include <ctype.h>
#include <petscbt.h>
#include <strings.h>

typedef enum { INTERFACE, SUBDOMAIN, BOUNDARY, PATCH, UNNAMED } RecordKind;
static const char *const keywords[] = {"INTERFACE", "SUBDOMAIN", "BOUNDARY", "PATCH"};

typedef struct {
  KwScanner scanner;
  KwDraft *draft;
  bool by_place;
  const char *old_version; /* NULL for 2.1 */
  int header_line, coordinates;
  int announced[PATCH], seen[PATCH]; /* records of each kind; -1 where the header does not say */
  PetscBT labels;                    /* the numbers of subdomains and boundaries met so far */
} Reader;

/* The version that a comment before `end` states, as in "# nurbs mesh v.0.7"; or NULL. */
static const char *StatedVersion(const char text[], const char *end)
{
  static const char *const versions[] = {"0.6", "0.7", "2.1"};

  for (const char *c = text; c < end; c++) {
    if (*c != 'v' && *c != 'V') continue;
    const char *number = c + 1 + strspn(c + 1, ". ");
    for (size_t v = 0; v < sizeof versions / sizeof *versions; v++)
      if (!strncmp(number, versions[v], 3)) return versions[v];
  }
  return NULL;
}

/* Before 2.1, the header had no physical dimension. Without a comment to say so, its length and values tell. */
static const char *OldVersion(const char *stated, int length, const int header[])
{
  if (length == 5) return NULL;
  if (stated && stated[0] == '0') return stated;
  if (length == 1 || (length == 2 && header[1] < header[0]) || (length == 4 && !stated)) return "0.6 or 0.7";
  return NULL;
}

static PetscErrorCode ReadHeader(Reader *reader)
{
  KwScanner *scanner = &reader->scanner;
  KwDraft *draft = reader->draft;
  const char *start = scanner->next;
  int header[5] = {0};

  KwRequire(KwScanMore(scanner), "the file holds no geometry: it is empty, or all comments");
  const char *stated = StatedVersion(start, scanner->next);
  const int line = reader->header_line = scanner->line, length = KwScanCountOnLine(*scanner);
  if (!isdigit((unsigned char)*scanner->next))
    return KwScanRefuse(*scanner, "the header of a GeoPDEs file, such as '2 2 1', G+Smo's XML, or Gmsh's $MeshFormat");
  for (int i = 0; i < PetscMin(length, 5); i++)
    PetscCall(KwScanInteger(scanner, "a count in the header", 0, 6 * KW_MAX_PATCHES, &header[i]));
  KwRequire(length <= 5, "line %d: the header has %d words, but at most 5 numbers belong there", line, length);

  reader->old_version = OldVersion(stated, length, header);
  const int first_count = reader->old_version ? 1 : 2;
  draft->dim = header[0];
  reader->coordinates = header[first_count - 1];
  draft->patch_count = length > first_count ? header[first_count] : 1;
  reader->announced[INTERFACE] = length > first_count + 1 ? header[first_count + 1] : -1;
  reader->announced[SUBDOMAIN] = length > first_count + 2 ? header[first_count + 2] : -1;

  KwRequire(draft->dim >= 1 && draft->dim <= KW_MAX_DIM, "line %d: the dimension is %d, not 1, 2 or 3", line,
            draft->dim);
  KwRequire(reader->coordinates >= draft->dim && reader->coordinates <= KW_MAX_DIM,
            "line %d: the physical dimension is %d, not from %d to 3", line, reader->coordinates, draft->dim);
  KwRequire(draft->patch_count >= 1 && draft->patch_count <= KW_MAX_PATCHES,
            "line %d: the number of patches is %d, not from 1 to %d", line, draft->patch_count, KW_MAX_PATCHES);
  return 0;
}

static bool AtName(KwScanner *scanner)
{
  return KwScanMore(scanner) && !strchr("0123456789+-.", *scanner->next);
}

/* A record's first line. */
typedef struct {
  const char *start, *end;
  RecordKind kind;  /* by its first keyword */
  long label;       /* the number after that, or -1 */
  const char *rest; /* what follows both, if the line starts with them; else `end` */
} Title;

static Title ReadTitle(KwScanner *scanner)
{
  const char *start = scanner->next, *end = start + strcspn(start, "\n#");

  scanner->next = end;
  for (const char *c = start; c < end; c++)
    for (RecordKind kind = INTERFACE; kind < UNNAMED; kind++) {
      if (strncasecmp(c, keywords[kind], strlen(keywords[kind])) != 0) continue;
      const char *number = c + strlen(keywords[kind]), *rest;
      number += strspn(number, " \t_:");
      rest = number + strspn(number, "0123456789");
      const bool leads = c == start && rest > c + strlen(keywords[kind]);
      return (Title){start, end, kind, rest > number ? strtol(number, NULL, 10) : -1,
                     leads ? rest + strspn(rest, " \t_:(") : end};
    }
  return (Title){start, end, UNNAMED, -1, end};
}

/* "BOUNDARY 3", and nothing else. */
static bool IsBare(const Title *title)
{
  return title->kind != UNNAMED && title->label >= 0 && title->rest == title->end &&
         !strncasecmp(title->start, keywords[title->kind], strlen(keywords[title->kind]));
}

/* Begin a group. "BOUNDARY 3 (inlet)" is named inlet, and a remark such as "(x = 0)" is no name. */
static PetscErrorCode AddGroup(Reader *reader, KwRegionKind kind, int tag, const Title *title)
{
  const bool has_rest = title->rest < title->end && title->label >= 0;
  const char *name = has_rest ? title->rest : title->start;
  const size_t length = has_rest ? strcspn(name, ")\n#") : (size_t)(title->end - name);

  return KwDraftAddGroup(reader->draft, kind, tag, name, IsBare(title) || memchr(name, '=', length) ? 0 : length);
}

/* Check that `count` words fill the next line, or several lines if the row is wrapped. This comes before any
   allocation, so that a false count costs nothing. */
static PetscErrorCode BeginRow(KwScanner *scanner, int count, const char what[])
{
  KwRequire(KwScanMore(scanner), "line %d: the file is cut off before the %s", scanner->line, what);
  const int on_first_line = KwScanCountOnLine(*scanner);
  KwScanner ahead = *scanner;
  int found = 0;

  while (found < count && KwScanMore(&ahead) && (!found || !AtName(&ahead))) {
    found += KwScanCountOnLine(ahead);
    ahead.next += strcspn(ahead.next, "\n");
  }
  if (found == count) return 0;
  for (KwScanner words = *scanner; KwScanMoreOnLine(&words);) { /* a bad word is the likelier cause */
    PetscReal ignored;
    PetscCall(KwScanReal(&words, "a number", &ignored));
  }
  KwRequire(found > count || *ahead.next, "line %d: the file is cut off after %d of %d %s", ahead.line, found, count,
            what);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "line %d: expected %d %s, found %d", scanner->line, count, what,
          on_first_line);
}

static PetscErrorCode ReadReals(KwScanner *scanner, int count, PetscReal values[])
{
  for (int i = 0; i < count; i++) PetscCall(KwScanReal(scanner, "a number", &values[i]));
  return 0;
}

static PetscErrorCode ReadKnots(KwScanner *scanner, int dim, KwNurbs *nurbs)
{
  PetscCall(BeginRow(scanner, dim, "degrees"));
  for (int d = 0; d < dim; d++)
    PetscCall(KwScanInteger(scanner, "a degree", 1, KW_MAX_GEOMETRY_DEGREE, &nurbs->degree[d]));
  PetscCall(BeginRow(scanner, dim, "counts of control points"));
  for (int d = 0; d < dim; d++)
    PetscCall(KwScanInteger(scanner, "a count of control points", nurbs->degree[d] + 1, KW_MAX_CONTROL_POINTS,
                            &nurbs->count[d]));
  KwRequire(KwNurbsSize(nurbs, dim) <= KW_MAX_CONTROL_POINTS, "line %d: more than %d control points", scanner->line,
            KW_MAX_CONTROL_POINTS);
  for (int d = 0; d < dim; d++) {
    const int count = nurbs->count[d] + nurbs->degree[d] + 1;
    PetscCall(BeginRow(scanner, count, "knots"));
    nurbs->knot_line[d] = scanner->line;
    PetscCall(PetscMalloc1(count, &nurbs->knots[d]));
    PetscCall(ReadReals(scanner, count, nurbs->knots[d]));
  }
  return 0;
}

static PetscErrorCode ReadPatch(Reader *reader, KwNurbs *nurbs)
{
  KwScanner *scanner = &reader->scanner;

  const bool named = KwScanMore(scanner) && (reader->by_place ? !KwScanOnlyNumbersOnLine(*scanner) : AtName(scanner));
  nurbs->line = scanner->line;
  if (named) {
    const Title title = ReadTitle(scanner);
    KwRequire(title.kind >= PATCH || (reader->by_place && !IsBare(&title)),
              "line %d: found %s, but the header announces %d patches", nurbs->line, keywords[title.kind],
              reader->draft->patch_count);
    PetscCall(AddGroup(reader, KW_SUBDOMAINS, 0, &title));
    PetscCall(KwGroupAdd(KwDraftLastGroup(reader->draft), (int)(nurbs - reader->draft->patches), 0));
  }
  PetscCall(ReadKnots(scanner, reader->draft->dim, nurbs));

  const int size = (int)KwNurbsSize(nurbs, reader->draft->dim);
  nurbs->coordinates = reader->coordinates;
  for (int c = 0; c < nurbs->coordinates; c++) {
    PetscCall(BeginRow(scanner, size, c == 0 ? "x coordinates" : c == 1 ? "y coordinates" : "z coordinates"));
    if (!c) {
      nurbs->point_line = scanner->line;
      PetscCall(PetscMalloc1(size * nurbs->coordinates, &nurbs->points));
    }
    PetscCall(ReadReals(scanner, size, nurbs->points + c * size));
  }
  PetscCall(BeginRow(scanner, size, "weights"));
  nurbs->weight_line = scanner->line;
  PetscCall(PetscMalloc1(size, &nurbs->weights));
  return ReadReals(scanner, size, nurbs->weights);
}

static PetscErrorCode ReadSide(Reader *reader, int *patch, int *side)
{
  PetscCall(BeginRow(&reader->scanner, 2, "numbers of a patch and its side"));
  PetscCall(KwScanInteger(&reader->scanner, "a patch", 1, reader->draft->patch_count, patch));
  PetscCall(KwScanInteger(&reader->scanner, "a side", 1, 2 * reader->draft->dim, side));
  --*patch;
  --*side;
  return 0;
}

/* Flags are 1 for "alike" and -1 for "not"; files also have 0 for the latter. */
static PetscErrorCode ReadFlags(KwScanner *scanner, int count, bool differs[])
{
  PetscCall(BeginRow(scanner, count, "orientation flags"));
  for (int i = 0; i < count; i++) {
    int flag;
    PetscCall(KwScanInteger(scanner, "an orientation flag", -1, 1, &flag));
    differs[i] = flag != 1;
  }
  return 0;
}

static PetscErrorCode ReadInterface(Reader *reader, int line)
{
  const int dim = reader->draft->dim;
  int patch, side, other_patch, other_side;
  bool flags[3] = {false}; /* swapped, first direction reversed, second reversed */

  PetscCall(ReadSide(reader, &patch, &side));
  PetscCall(ReadSide(reader, &other_patch, &other_side));
  if (dim == 3) PetscCall(ReadFlags(&reader->scanner, 3, flags));
  else if (dim == 2 || (KwScanMore(&reader->scanner) && KwScanOnlyNumbersOnLine(reader->scanner)))
    PetscCall(ReadFlags(&reader->scanner, 1, &flags[1]));

  const int orientation = flags[1] + 2 * flags[2] + 4 * flags[0];
  return KwDraftAddInterface(reader->draft, line, patch, side,
                             KwSideOriented(dim, side, other_patch, other_side, orientation));
}

static PetscErrorCode ReadSubdomain(Reader *reader)
{
  KwScanner *scanner = &reader->scanner;

  if (!KwScanMore(scanner) || AtName(scanner)) return KwScanRefuse(*scanner, "the patches of a subdomain");
  while (reader->by_place ? KwScanMoreOnLine(scanner) : KwScanMore(scanner) && !AtName(scanner)) {
    int patch;
    PetscCall(KwScanInteger(scanner, "a patch", 1, reader->draft->patch_count, &patch));
    PetscCall(KwGroupAdd(KwDraftLastGroup(reader->draft), patch - 1, 0));
  }
  return 0;
}

static PetscErrorCode ReadBoundary(Reader *reader)
{
  int count;

  PetscCall(BeginRow(&reader->scanner, 1, "count of sides"));
  PetscCall(KwScanInteger(&reader->scanner, "a count of sides", 0, 2 * reader->draft->dim * reader->draft->patch_count,
                          &count));
  for (int i = 0; i < count; i++) {
    int patch, side;
    PetscCall(ReadSide(reader, &patch, &side));
    PetscCall(KwDraftAddBoundary(reader->draft, reader->scanner.line, patch, side));
    PetscCall(KwGroupAdd(KwDraftLastGroup(reader->draft), patch, side));
  }
  return 0;
}

/* One of the records after the patches. */
static PetscErrorCode ReadRecord(Reader *reader)
{
  if (!reader->by_place && !AtName(&reader->scanner))
    return KwScanRefuse(reader->scanner, "INTERFACE, SUBDOMAIN, BOUNDARY or the end");
  const int line = reader->scanner.line;
  const Title title = ReadTitle(&reader->scanner);
  RecordKind kind = reader->by_place ? UNNAMED : title.kind;

  KwRequire(kind != PATCH, "line %d: a patch too many: the header announces %d", line, reader->draft->patch_count);
  if (kind == UNNAMED)
    for (kind = INTERFACE; kind < BOUNDARY && reader->seen[kind] >= reader->announced[kind];) kind++;
  KwRequire(kind == title.kind || !IsBare(&title), "line %d: found %s, where the header announces %s", line,
            keywords[title.kind], keywords[kind]);
  reader->seen[kind]++;
  if (kind == INTERFACE) return ReadInterface(reader, line);

  const long label = title.label < 0 || reader->by_place ? reader->seen[kind] : title.label;
  KwRequire(label >= 1 && label <= KW_MAX_LABEL, "line %d: the number of a %s must be from 1 to %d", line,
            keywords[kind], KW_MAX_LABEL);
  KwRequire(!PetscBTLookupSet(reader->labels, (PetscInt)(2 * label + (kind == BOUNDARY))), "line %d: a second %s %ld",
            line, keywords[kind], label);
  PetscCall(AddGroup(reader, kind == SUBDOMAIN ? KW_SUBDOMAINS : KW_SIDES, (int)label, &title));
  return kind == SUBDOMAIN ? ReadSubdomain(reader) : ReadBoundary(reader);
}

/* A patch's name would stand for all of its subdomain, so it counts only where each patch is one. */
static PetscErrorCode ForgetPatchNames(KwDraft *draft)
{
  for (int g = 0; g < draft->group_count; g++)
    if (!draft->groups[g].tag) PetscCall(PetscFree(draft->groups[g].name));
  return 0;
}

static PetscErrorCode ReadBody(Reader *reader)
{
  KwDraft *draft = reader->draft;

  PetscCall(PetscCalloc1(draft->patch_count, &draft->patches));
  for (int p = 0; p < draft->patch_count; p++)
    PetscCall(KwBlame(ReadPatch(reader, &draft->patches[p]), "patch %d", p + 1));
  while (KwScanMore(&reader->scanner)) PetscCall(ReadRecord(reader));

  /* A lone patch needs no SUBDOMAIN, provided that its last line is whole. */
  if (draft->patch_count == 1 && !reader->seen[SUBDOMAIN] && reader->scanner.next[-1] == '\n')
    reader->announced[SUBDOMAIN] = 0;
  for (RecordKind kind = INTERFACE; kind < BOUNDARY; kind++)
    KwRequire(reader->announced[kind] < 0 || reader->announced[kind] == reader->seen[kind],
              "line %d: the header announces %d %s records, but the file has %d%s", reader->header_line,
              reader->announced[kind], keywords[kind], reader->seen[kind],
              reader->seen[kind] < reader->announced[kind] ? "; is it cut off?" : "");
  draft->declares_interfaces = reader->announced[INTERFACE] >= 0 || reader->seen[INTERFACE];
  return reader->seen[SUBDOMAIN] ? ForgetPatchNames(draft) : 0;
}

/* Fill the draft afresh, and say on which line the reading ended. */
static PetscErrorCode Read(KwDraft *draft, const char text[], bool by_place, int *line)
{
  Reader reader = {.scanner = {text, 1}, .draft = draft, .by_place = by_place};

  *line = 0;
  PetscCall(KwDraftClear(draft));
  PetscCall(ReadHeader(&reader));
  PetscCall(PetscBTCreate(2 * (KW_MAX_LABEL + 1), &reader.labels));
  const PetscErrorCode status = ReadBody(&reader);
  PetscCall(PetscBTDestroy(&reader.labels));
  *line = reader.scanner.line;
  return reader.old_version ? KwBlame(status, "read as GeoPDEs version %s", reader.old_version) : status;
}

PetscErrorCode KwDraftReadGeoPDEs(KwDraft *draft, const char text[])
{
  int by_keywords, by_place;

  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL)); /* a trial prints nothing */
  const bool is_read = !Read(draft, text, false, &by_keywords) || !Read(draft, text, true, &by_place);
  PetscCall(PetscPopErrorHandler());
  if (is_read) return 0;
  /* The reading that came further, by more than a name's line, knows the mistake. */
  return Read(draft, text, by_place > by_keywords + 1, &by_place);
}
