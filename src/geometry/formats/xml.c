#include "geometry/formats/xml.h"
#include <expat.h>

enum { MAX_DEPTH = 64, MAX_ELEMENTS = 500000, MAX_ATTRIBUTES = 32 };

typedef struct {
  XML_Parser parser;
  KwElement *root, *open;
  int depth, elements;
  PetscErrorCode status;
} Builder;

static int CurrentLine(const Builder *builder)
{
  return (int)XML_GetCurrentLineNumber(builder->parser);
}

static PetscErrorCode OpenElement(Builder *builder, const char name[], const char *attributes[])
{
  const int line = CurrentLine(builder);
  KwElement *parent = builder->open, *element;
  int strings = 0;

  while (attributes[strings]) strings++;
  KwRequire(++builder->depth <= MAX_DEPTH, "line %d: elements are nested more than %d deep", line, MAX_DEPTH);
  KwRequire(++builder->elements <= MAX_ELEMENTS, "line %d: more than %d elements", line, MAX_ELEMENTS);
  KwRequire(strings <= 2 * MAX_ATTRIBUTES, "line %d: more than %d attributes", line, MAX_ATTRIBUTES);
  PetscCall(PetscNew(&element));
  *element = (KwElement){.parent = parent, .line = line, .last_line = line};
  if (!parent) builder->root = element;
  else {
    *(parent->last_child ? &parent->last_child->next_sibling : &parent->first_child) = element;
    parent->last_child = element;
  }
  builder->open = element;
  PetscCall(PetscStrallocpy(name, &element->name));
  PetscCall(PetscStrArrayallocpy(attributes, &element->attributes));
  return 0;
}

/* Comments and children leave their line ends behind, so that messages name the right line. */
static PetscErrorCode AppendText(Builder *builder, const char text[], size_t length)
{
  KwElement *element = builder->open;
  const size_t line_ends = (size_t)PetscMax(CurrentLine(builder) - element->last_line, 0);
  const size_t needed = element->length + line_ends + length + 1;

  if (needed > element->room) {
    element->room = needed + needed / 2;
    PetscCall(PetscRealloc(element->room, &element->text));
  }
  memset(element->text + element->length, '\n', line_ends);
  memcpy(element->text + element->length + line_ends, text, length);
  element->length = needed - 1;
  element->text[element->length] = '\0';
  element->last_line += (int)line_ends;
  for (size_t i = 0; i < length; i++) element->last_line += text[i] == '\n';
  return 0;
}

static PetscErrorCode RefuseEntity(const Builder *builder, const char name[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "line %d: XML entities are not supported: write out '%.32s'",
          CurrentLine(builder), name);
}

static void StopIfFailed(Builder *builder, PetscErrorCode status)
{
  builder->status = status;
  if (status) (void)XML_StopParser(builder->parser, XML_FALSE);
}

/* Expat may call a handler or two after it has been stopped. */
static void OnStart(void *context, const char *name, const char *attributes[])
{
  Builder *builder = context;
  if (!builder->status) StopIfFailed(builder, OpenElement(builder, name, attributes));
}

static void OnEnd(void *context, const char *name PETSC_UNUSED)
{
  Builder *builder = context;
  if (builder->status) return;
  builder->open = builder->open->parent;
  builder->depth--;
}

static void OnText(void *context, const char *text, int length)
{
  Builder *builder = context;
  if (!builder->status) StopIfFailed(builder, AppendText(builder, text, (size_t)length));
}

/* A comment parts two numbers. */
static void OnComment(void *context, const char *comment PETSC_UNUSED)
{
  if (((Builder *)context)->open) OnText(context, " ", 1);
}

static void OnEntity(void *context, const char *name, int is_parameter PETSC_UNUSED)
{
  Builder *builder = context;
  if (!builder->status) StopIfFailed(builder, RefuseEntity(builder, name));
}

static void OnEntityDeclaration(void *context, const char *name, int is_parameter, const char *value PETSC_UNUSED,
                                int length PETSC_UNUSED, const char *base PETSC_UNUSED,
                                const char *system_id PETSC_UNUSED, const char *public_id PETSC_UNUSED,
                                const char *notation PETSC_UNUSED)
{
  OnEntity(context, name, is_parameter);
}

/* A default value would be copied into every element, and so multiply like an entity. */
static void OnAttributeDeclaration(void *context, const char *element PETSC_UNUSED, const char *name,
                                   const char *type PETSC_UNUSED, const char *value, int required PETSC_UNUSED)
{
  if (value) OnEntity(context, name, 0);
}

/* XML allows nothing before its declaration, but G+Smo's own files have comments there. We need nothing that it
   says, so it is fed as "<?_xml", an instruction like any other. */
static bool Feed(XML_Parser parser, const char text[])
{
  for (const char *declaration; (declaration = strstr(text, "<?xml"));) {
    if (!XML_Parse(parser, text, (int)(declaration - text), XML_FALSE) || !XML_Parse(parser, "<?_", 3, XML_FALSE))
      return false;
    text = declaration + strlen("<?");
  }
  return XML_Parse(parser, text, (int)strlen(text), XML_TRUE) == XML_STATUS_OK;
}

static PetscErrorCode Run(Builder *builder, const char text[])
{
  XML_Parser parser = builder->parser;

  XML_SetUserData(parser, builder);
  XML_SetElementHandler(parser, OnStart, OnEnd);
  XML_SetCharacterDataHandler(parser, OnText);
  XML_SetCommentHandler(parser, OnComment);
  XML_SetEntityDeclHandler(parser, OnEntityDeclaration);
  XML_SetAttlistDeclHandler(parser, OnAttributeDeclaration);
  XML_SetSkippedEntityHandler(parser, OnEntity);
  (void)XML_SetParamEntityParsing(parser, XML_PARAM_ENTITY_PARSING_NEVER);

  if (Feed(parser, text) || builder->status) return builder->status;

  const enum XML_Error error = XML_GetErrorCode(parser);
  KwRequire(error != XML_ERROR_NO_ELEMENTS && error != XML_ERROR_UNCLOSED_TOKEN,
            "line %d: the file is cut off: its XML does not end", CurrentLine(builder));
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "line %d: bad XML: %s", CurrentLine(builder), XML_ErrorString(error));
}

PetscErrorCode KwXmlParse(const char text[], KwElement **root)
{
  Builder builder = {.parser = XML_ParserCreate("UTF-8")};

  *root = NULL;
  PetscCheck(builder.parser, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for an XML parser");
  const PetscErrorCode status = Run(&builder, text);
  XML_ParserFree(builder.parser);
  if (status) PetscCall(KwXmlDestroy(&builder.root));
  *root = builder.root;
  return status;
}

PetscErrorCode KwXmlDestroy(KwElement **root)
{
  while (*root) {
    KwElement *element = *root;
    *root = element->next_sibling;
    PetscCall(KwXmlDestroy(&element->first_child));
    PetscCall(PetscStrArrayDestroy(&element->attributes));
    PetscCall(PetscFree(element->name));
    PetscCall(PetscFree(element->text));
    PetscCall(PetscFree(element));
  }
  return 0;
}

const KwElement *KwXmlFind(const KwElement *start, const char name[])
{
  while (start && strcmp(start->name, name) != 0) start = start->next_sibling;
  return start;
}

const char *KwXmlAttribute(const KwElement *element, const char name[])
{
  for (char **pair = element->attributes; *pair; pair += 2)
    if (!strcmp(pair[0], name)) return pair[1];
  return NULL;
}

KwScanner KwXmlScan(const KwElement *element)
{
  return (KwScanner){element->text ? element->text : "", element->line};
}
