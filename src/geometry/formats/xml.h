/* An XML document as a tree, read by expat. Nothing outside the text is opened, and no entity is expanded. */
#ifndef KW_GEOMETRY_FORMATS_XML_H
#define KW_GEOMETRY_FORMATS_XML_H

#include "geometry/formats/scan.h"

typedef struct KwElement {
  struct KwElement *parent, *first_child, *last_child, *next_sibling;
  char *name;
  char **attributes; /* names and values in turn, up to a NULL */
  char *text;        /* without the children's; each word is on its line of the file, counted from the start tag's */
  size_t length, room;
  int line, last_line;
} KwElement;

/* Parse UTF-8, whatever its declaration says. */
PetscErrorCode KwXmlParse(const char text[], KwElement **root);
PetscErrorCode KwXmlDestroy(KwElement **root);

/* The first element of this name among `start` and its later siblings, or NULL. */
const KwElement *KwXmlFind(const KwElement *start, const char name[]);

/* An attribute's value, or NULL. */
const char *KwXmlAttribute(const KwElement *element, const char name[]);

/* A scanner over an element's text. */
KwScanner KwXmlScan(const KwElement *element);

#endif
