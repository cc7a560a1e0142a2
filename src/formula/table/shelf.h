/* A few tables, by name. */
#ifndef KW_FORMULA_TABLE_SHELF_H
#define KW_FORMULA_TABLE_SHELF_H

#include "formula/table/table.h"

/* Start with all zero. */
typedef struct {
  int count;
  KwLookupTable **tables;
} KwShelf;

/* NULL if there is none of that name, or no shelf. */
KwLookupTable *KwShelfFind(const KwShelf *shelf, const char name[]);

/* Share a table, or all of another shelf. Refuses one whose name is there with other data. */
PetscErrorCode KwShelfAdd(KwShelf *shelf, KwLookupTable *table);
PetscErrorCode KwShelfAddAll(KwShelf *shelf, const KwShelf *other);

/* Add the table with this text. */
PetscErrorCode KwShelfRead(KwShelf *shelf, const char name[], const char text[]);

/* Find a table on the shelf; or else add it from `kept`, which may be NULL; or else from the file of that name. */
PetscErrorCode KwShelfFetch(KwShelf *shelf, const KwShelf *kept, const char name[], const KwLookupTable **table);

PetscErrorCode KwShelfClear(KwShelf *shelf);

#endif
