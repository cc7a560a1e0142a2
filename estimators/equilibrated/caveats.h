/* What can keep a bound from being guaranteed, as bits, the gravest first. */
#ifndef KW_EQUILIBRATED_CAVEATS_H
#define KW_EQUILIBRATED_CAVEATS_H

enum {
  KW_INFINITE_ENERGY = 32, /* the Dirichlet data jump; then there is no bound at all */
  KW_UNANCHORED = 1,       /* no flux can balance some part of the domain; then there is no bound at all */
  KW_SINGULAR_MAP = 2,     /* the Jacobian could not be kept from being singular on some cell */
  KW_NO_ENCLOSURE = 4,     /* nor a coefficient from infinity, or the diffusion from 0 */
  KW_CALLBACK_DATA = 8,    /* known at points only */
  KW_UNRESOLVED_DATA = 16  /* the finest rules disagree */
};

#endif
