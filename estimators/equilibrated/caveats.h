/* What can keep a bound from being guaranteed. */
#ifndef KW_EQUILIBRATED_CAVEATS_H
#define KW_EQUILIBRATED_CAVEATS_H

#include "problem/problem.h"

/* As bits, the gravest first. With one of the first two there is no bound at all. */
enum {
  KW_INFINITE_ENERGY = 1, /* the Dirichlet data jump */
  KW_UNANCHORED = 2,      /* no flux can balance some part of the domain */
  KW_UNRESOLVED_DATA = 4, /* the finest rules disagree, or something may hide between their points */
  KW_SINGULAR_MAP = 8,    /* the Jacobian could not be kept from being singular on some cell */
  KW_NO_ENCLOSURE = 16,   /* nor a coefficient from infinity, or the diffusion from 0 */
  KW_CALLBACK_DATA = 32,  /* known at points only */
  KW_AT_AXIS = 64         /* the weight of a body of revolution vanishes on some cell */
};

/* Those that are known without looking at the mesh, but for the first. */
unsigned KwFindCaveats(KwProblem problem);

/* The gravest of them in plain words; empty for none. */
const char *KwExplainCaveats(unsigned caveats);

#endif
