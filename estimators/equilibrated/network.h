/* A network of conductances, spread over the ranks, with a hierarchy of ever coarser ones that merge neighbours.
   The hierarchy serves twice: as a multigrid method, and to carry any supply to the ground exactly. All is collective.
 */
#ifndef KW_EQUILIBRATED_NETWORK_H
#define KW_EQUILIBRATED_NETWORK_H

#include "base/base.h"
#include <petscsf.h>

/* One rank lists each edge: that of the node it comes from. */
typedef struct {
  PetscInt from;
  PetscSFNode to;
  PetscReal conductance;
} KwEdge;

typedef struct KwNetwork_ *KwNetwork;

/* `ground` has each node's conductance to the potential 0. The arrays are only read. */
PetscErrorCode KwNetworkCreate(MPI_Comm comm, PetscInt node_count, const PetscReal ground[], PetscInt edge_count,
                               const KwEdge edges[], KwNetwork *network);
PetscErrorCode KwNetworkDestroy(KwNetwork *network);

/* Whether every node has a way to the ground, which the functions below need. Not collective. */
bool KwNetworkIsGrounded(KwNetwork network);

/* A symmetric operator that resembles the network's own: from potentials to the nodes' outflows. */
typedef struct {
  PetscErrorCode (*apply)(void *context, const PetscReal potentials[], PetscReal outflows[]);
  void *context;
} KwOutflowOperator;

/* Iterate until the energy norm of the error is about `tolerance`, or `reduction` times that of the solution. */
PetscErrorCode KwNetworkSolve(KwNetwork network, KwOutflowOperator op, const PetscReal supply[], PetscReal tolerance,
                              PetscReal reduction, PetscReal potentials[]);

/* Flows, along the edges and from the nodes to the ground, that take away exactly each node's supply. Their energy is
 * not the least possible, but seldom far above it. */
PetscErrorCode KwNetworkRoute(KwNetwork network, const PetscReal supply[], PetscReal edge_flows[],
                              PetscReal ground_flows[]);

#endif
