/* Fluxes, integrals and point values of the solution, each with an interval; and meshes that follow one of them.
   docs/quantities.md lists their names, such as "flux_2", "mean" and "probe_1". */
#ifndef KNOTWORK_QUANTITY_H
#define KNOTWORK_QUANTITY_H

#include <knotwork/solver.h>

/* The w of "weighted", and the n points of "probe_K" with their n * dim coordinates. Set them before the names that
   need them. A call that is refused changes nothing. */
KW_EXPORT PetscErrorCode KwSolverSetQuantityWeight(KwSolver solver, const char formula[]);
KW_EXPORT PetscErrorCode KwSolverSetProbes(KwSolver solver, PetscInt n, const PetscReal points[]);

/* Names with commas between, or NULL for none. They are checked now, saved with the solution, and computed together
   once one of them is asked for. */
KW_EXPORT PetscErrorCode KwSolverSetQuantities(KwSolver solver, const char names[]);

/* Have KwSolverRun and KwSolverMark refine for one quantity, or for NULL for the energy error again. The history gets
   its interval, and the relative tolerance is about that. */
KW_EXPORT PetscErrorCode KwSolverSetGoal(KwSolver solver, const char name[]);

/* The names that were set, from 0, and last the goal if it is not among them; then NULL. Not collective. */
KW_EXPORT PetscErrorCode KwSolverGetQuantityName(KwSolver solver, PetscInt index, const char **name);

/* Any quantity of the current solution, whether it was set or not. Unless the interval is guaranteed, it is an
   estimate. What does not exist is NaN. Any result may be NULL. */
KW_EXPORT PetscErrorCode KwSolverGetQuantity(KwSolver solver, const char name[], PetscReal *value, PetscReal *lower,
                                             PetscReal *upper, PetscBool *guaranteed);

/* The dim coordinates of the place of a maximum or a minimum, else NaN; and what there is to say of the quantity, such
   as why it is not guaranteed, in text that lasts until the next call on the solver. Either may be NULL. */
KW_EXPORT PetscErrorCode KwSolverGetQuantityDetails(KwSolver solver, const char name[], PetscReal place[],
                                                    const char **remark);

#endif
