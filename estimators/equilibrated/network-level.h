/* The inside of a network: what its hierarchy offers to solving and routing. */
#ifndef KW_EQUILIBRATED_NETWORK_LEVEL_H
#define KW_EQUILIBRATED_NETWORK_LEVEL_H

#include "base/sparse.h"
#include <petscsf.h>

/* An edge between ranks has a port at each end, on all levels. Column `count + port` is the node beyond it. */
typedef struct KwNetworkLevel {
  PetscInt count, global_count, ports;
  bool shared;    /* among ranks; if not, this rank has all of it */
  KwSparse edges; /* conductances, in both directions */
  PetscReal *ground, *inverse_diagonal;
  PetscInt *port_node;

  struct KwNetworkLevel *coarser;
  PetscInt *aggregate;
  PetscInt *parent;       /* in a tree that spans the aggregate; -1 at its root, and else a root or an earlier node */
  PetscInt *coarse_entry; /* for each entry of `edges`; -1 within an aggregate */

  PetscReal *supply, *potential, *residual, *correction, *direction, *image;
} KwNetworkLevel;

struct KwNetwork_ {
  MPI_Comm comm;
  KwNetworkLevel *finest;
  PetscInt edge_count, *edge_entry;
  PetscSF ports; /* from those of the edges that others list, which come last, to those of this rank's edges */
  PetscInt own_ports;
  PetscReal *outgoing;
};

/* Fill the values beyond the ports. */
PetscErrorCode KwNetworkExchange(struct KwNetwork_ *network, const KwNetworkLevel *level, PetscReal values[]);

/* Sum a supply over each aggregate, into that of the coarser level. */
PetscErrorCode KwNetworkRestrict(struct KwNetwork_ *network, const KwNetworkLevel *level, const PetscReal supply[]);

#endif
