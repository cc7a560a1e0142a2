/* A run's tables, as the output folder keeps them and as a restart meets them again. Nothing is collective. */
#ifndef KW_PROGRAM_TABLES_H
#define KW_PROGRAM_TABLES_H

#include "formula/table/shelf.h"
#include "io/options/settings.h"

/* Write each table into the folder's "tables", and make settings that name these copies. */
PetscErrorCode KwCopyTables(const KwShelf *tables, const char folder[], KwSettings settings, KwSettings *copy);

/* Make settings in which a table has the name of a saved one exactly if it has that one's data, or its file is gone.
   Saved tables whose files are named with other data leave the shelf. */
PetscErrorCode KwMatchSavedTables(KwShelf *saved, KwSettings settings, KwSettings *copy);

#endif
