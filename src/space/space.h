/* The interface that every kind of space implements, and that the integrals and the solvers use. */
#ifndef KW_SPACE_SPACE_H
#define KW_SPACE_SPACE_H

#include "space/layout.h"
#include <knotwork/space.h>

/* Whose `data` a space has, for the algorithms that serve one family only. */
typedef enum { KW_OTHER_FAMILY, KW_HIERARCHICAL, KW_BISECTION } KwSpaceFamily;

/* Arrays of sets have one set for each of KW_MAX_LEVELS levels. Other arrays go by the cells, pieces or nodes of the
   space's layout. "The basis" is the one that users know, which may differ from the layout's truncated one. */
typedef struct {
  const char *name;
  const char *preconditioner; /* its default -pc_type */
  KwSpaceFamily family;
  bool alternating; /* see KwGrid */
  bool marks_cells; /* the cell estimator is its default */

  /* Make the unrefined space and its mesh, or refuse the parameters. */
  PetscErrorCode (*set_up)(KwSpace space);
  PetscErrorCode (*destroy)(KwSpace space);
  PetscErrorCode (*count)(KwSpace space, KwIndex *functions, KwIndex *elements);
  /* Refuse a state in which the functions may be dependent. NULL if there is none. */
  PetscErrorCode (*require_basis)(KwSpace space);
  /* The elements, if some hold two of the mesh's active cells; else NULL. `refine_cells` accepts them too. */
  const KwSet *(*elements)(KwSpace space);
  /* Fill a new layout, given the owned cells. Not collective: the caller finishes it. */
  PetscErrorCode (*lay_out)(KwSpace space, const KwSet owned[], KwLayout *layout);

  /* Refine the elements of these active cells, which are the same on all ranks and may be overwritten. */
  PetscErrorCode (*refine_cells)(KwSpace space, KwSet cells[]);
  /* Refine these owned nodes. Collective. */
  PetscErrorCode (*refine_nodes)(KwSpace space, KwList nodes);
  /* After that, refine what has taken the place of some of these owned cells or nodes. Collective; may be NULL. */
  PetscErrorCode (*refine_again)(KwSpace space, bool cells, KwList items);
  /* Express in the layout's nodes a spline of the coarser layout `old`, whose mesh is gone. Collective; may be NULL. */
  PetscErrorCode (*carry_over)(KwSpace space, const KwLayout *old, const PetscReal old_values[], PetscReal values[]);

  /* The cells from which `restore` makes the same space again, given an unrefined one. */
  PetscErrorCode (*save)(KwSpace space, KwSet cells[]);
  PetscErrorCode (*restore)(KwSpace space, KwSet cells[]);
  /* For each active node its place in the basis, whose order no partition changes; for the others -1. */
  PetscErrorCode (*number)(KwSpace space, PetscInt places[]);
  /* Turn the nodes' coefficients into those of the basis, or back. NULL if there is no difference. */
  PetscErrorCode (*change_basis)(KwSpace space, bool to_nodes, PetscReal values[]);

  /* For each active node, its basis function's weight in the partition of unity. NULL if all are 1. */
  PetscErrorCode (*weigh)(KwSpace space, PetscReal weights[]);

  /* Flag the nodes that do not vanish on the outer sides whose users' numbers are flagged in `sides`. `except` has bits
   * for each patch: sides that do not count. */
  PetscErrorCode (*find_side_nodes)(KwSpace space, const bool sides[], const unsigned char except[], bool on_side[]);
  /* Add to `nodes` the integrals against the basis, given those against the pieces, which may be overwritten. */
  PetscErrorCode (*sum_moments)(KwSpace space, PetscReal pieces[], PetscReal nodes[]);
  /* Add to `nodes` the values of the active cells in each one's support. `cells` may be overwritten. */
  PetscErrorCode (*sum_supports)(KwSpace space, PetscReal cells[], PetscReal nodes[]);
} KwSpaceOps;

extern const KwSpaceOps kw_absorbing_space, kw_hierarchical_space, kw_truncated_space, kw_tspline_space, kw_lr_space;

struct KwSpace_ {
  const KwSpaceOps *ops;
  PetscInt references;
  MPI_Comm comm;
  KwGrid grid;
  bool regularity_given, ignores_jumps, ready;
  bool reshaped; /* level 0 was chosen from the lengths of the domain */
  PetscInt gap;
  KwMesh mesh;
  void *data;       /* the kind's own */
  KwLayout *layout; /* made on demand */
  PetscInt64 state; /* counts the changes */
};

/* The names of the types, counted from 0; NULL after the last. Needs no PETSc. */
const char *KwSpaceTypeName(int index);

KwSpace KwSpaceRetain(KwSpace space);

/* Check the parameters and make level 0, if that has not happened. */
PetscErrorCode KwSpaceSetUp(KwSpace space);

/* A C0 space of another kind and degree on the level 0 of one that is set up. */
PetscErrorCode KwSpaceCreateOnFirstMesh(KwSpace model, const KwSpaceOps *ops, PetscInt degree, KwSpace *space);

/* To be called after each change: it drops the layout. */
PetscErrorCode KwSpaceChanged(KwSpace space);

/* The layout, which lasts until the next change. Refuses a space that cannot fit in memory. Collective. */
PetscErrorCode KwSpaceGetLayout(KwSpace space, const KwLayout **layout);

/* That check leaves out the matrix of a C0 space, which may do without one. This makes up for it. Collective. */
PetscErrorCode KwSpaceRequireMatrixMemory(KwSpace space);

/* Refinement by more than one level. Start with all zero. */
typedef struct {
  bool again;
  KwList twice;                 /* if `again`: those of the marked items that are refined twice */
  KwSet targets[KW_MAX_LEVELS]; /* cells that must come to exist; the same on all ranks */
} KwDeeperMarks;

PetscErrorCode KwDeeperMarksClear(KwDeeperMarks *deeper);

/* Refine owned cells or nodes of the layout. Unless NULL, `*values` holds a spline's coefficients by node; it is
   replaced by the same spline on the new layout, or by zero if the space cannot carry it over. Collective. */
PetscErrorCode KwSpaceRefineMarked(KwSpace space, bool cells, KwList marked, PetscReal **values);

/* The same with deeper marks, unless NULL, and several splines. */
PetscErrorCode KwSpaceRefineWith(KwSpace space, bool cells, KwList marked, const KwDeeperMarks *deeper, PetscInt count,
                                 PetscReal **const values[]);

/* For each node, the weight of its basis function in the partition of unity. */
PetscErrorCode KwSpaceGetWeights(KwSpace space, PetscReal weights[]);

/* The state that a file keeps of a space, as cells; restoring checks it, and needs an unrefined space. */
PetscErrorCode KwSpaceSave(KwSpace space, KwSet cells[]);
PetscErrorCode KwSpaceRestore(KwSpace space, KwSet cells[]);

/* Between lists of names and a set for each level. Reading checks the names against the grid's cells or functions, and
   unites all ranks' lists; it is collective. */
PetscErrorCode KwSpaceReadIds(KwSpace space, bool cells, PetscInt n, const KwId ids[], KwSet sets[]);
PetscErrorCode KwSetsToIds(const KwSet sets[], PetscInt *n, KwId **ids);

/* Refuse the first member of `sets` that is not in `allowed`, as "the <noun> ... is not <property>". */
PetscErrorCode KwSetsRequireWithin(const KwSet sets[], const KwSet allowed[], const char noun[], const char property[]);

/* Refuse marks on the last level that the indices hold. */
PetscErrorCode KwSpaceRequireRoom(KwSpace space, const KwSet marked[]);

/* Whether to treat it as a C0 space. A 3D mesh is one until it is refined, and its matrix would be huge. */
bool KwSpaceIsC0(KwSpace space);

#endif
