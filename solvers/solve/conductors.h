/* Floating conductors, by superposition. To the operator they are fixed sides. Each has a mode: the solution with no
   load that is 1 on it, and 0 on all other fixed sides. The modes are orthogonal in energy to all that the linear
   solver changes, so a small dense system, the capacitance matrix, gives their multiples first. All is collective. */
#ifndef KW_SOLVERS_SOLVE_CONDUCTORS_H
#define KW_SOLVERS_SOLVE_CONDUCTORS_H

#include "solvers/system/load.h"
#include "space/space.h"
#include <petscmat.h>

/* All zero if the problem has none. */
typedef struct {
  KwSpace space;
  PetscInt count;
  PetscInt *of_node; /* the conductor's number from 1, or 0 */
  bool *dirichlet;   /* by node: fixed, and on no conductor */
  /* If the problem floats, the first conductor has no mode, and holds the constant. */
  PetscInt mode_count;
  PetscReal *modes; /* [mode][node]; the caller solves for the nodes that are not fixed */
  KwLoad no_load;
  Mat capacitance; /* factored; every rank has it */
} KwConductors;

/* Add their nodes to the fixed ones. Refuses a conductor that touches a Dirichlet side or another conductor. After an
   error too, they must be destroyed. */
PetscErrorCode KwConductorsCreate(KwSpace space, KwProblem problem, bool fixed[], KwConductors *conductors);
PetscErrorCode KwConductorsDestroy(KwConductors *conductors);

static inline PetscReal *KwConductorsMode(const KwConductors *conductors, PetscInt mode)
{
  return conductors->modes + (size_t)mode * conductors->space->layout->node_count;
}

/* Once the modes are solved for. */
PetscErrorCode KwConductorsFactor(KwConductors *conductors, KwQuadrature quadrature);

/* Make a guess constant on each conductor, but for the problem's steps. */
PetscErrorCode KwConductorsLevel(const KwConductors *conductors, KwProblem problem, PetscReal nodes[]);

/* Add the modes that give the conductors their fluxes. `size` is the energy norm of the change. */
PetscErrorCode KwConductorsAdjust(const KwConductors *conductors, KwQuadrature quadrature, const KwLoad *load,
                                  PetscReal nodes[], PetscReal *size);

#endif
