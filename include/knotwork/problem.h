/* The equation -div(a grad u) + c u = f and its boundary conditions, from formulas or callbacks. */
#ifndef KNOTWORK_PROBLEM_H
#define KNOTWORK_PROBLEM_H

#include <knotwork/geometry.h>

typedef struct KwProblem_ *KwProblem;

typedef enum {
  KW_EXACT,             /* u: gives the errors, and every source and boundary datum that is not set */
  KW_SOURCE,            /* f; from u, else 0 */
  KW_DIFFUSION,         /* a > 0; 1 unless set */
  KW_REACTION,          /* c >= 0; 0 unless set */
  KW_DIRICHLET,         /* g in u = g; from u, else 0 */
  KW_NEUMANN,           /* g in a du/dn = g; from u, else 0 */
  KW_ROBIN,             /* g in a du/dn + alpha u = g; from u, else 0 */
  KW_ROBIN_COEFFICIENT, /* alpha >= 0; 1 unless set */
  KW_DIFFUSION_XX, /* entries that make a a symmetric, positive definite tensor: these are KW_DIFFUSION unless set, */
  KW_DIFFUSION_YY,
  KW_DIFFUSION_ZZ,
  KW_DIFFUSION_XY, /* and these 0 */
  KW_DIFFUSION_XZ,
  KW_DIFFUSION_YZ
} KwTerm;

/* In the last two, x is the radius, and integrals are over the whole body. In 2D, y runs along the axis. */
typedef enum { KW_CARTESIAN, KW_CYLINDRICAL, KW_SPHERICAL } KwCoordinates;

/* The region of a term that holds wherever no other is set. Subdomains and sides are numbered from 1. */
#define KW_EVERYWHERE 0

/* Evaluate a term at n points: in[KW_IN_POINT + d][i] is coordinate d of point i and, for boundary data,
   in[KW_IN_NORMAL + d][i] is the outer normal. Fill each row of `out` that is not NULL: out[KW_OUT_VALUE],
   out[KW_OUT_GRADIENT + d], out[KW_OUT_LAPLACIAN]. Gradients are asked of u and a only, and the Laplacian only of u,
   where f is not set. With a tensor, f must be set unless u is a formula. Ranks call it independently. */
typedef PetscErrorCode (*KwCallback)(PetscInt n, const PetscReal *const in[], PetscReal *const out[], void *context);

/* Laplace's equation with u = 0 on every side, until told otherwise. */
KW_EXPORT PetscErrorCode KwProblemCreate(KwGeometry geometry, KwProblem *problem);

/* Release this handle. Objects made from the problem keep it alive. */
KW_EXPORT PetscErrorCode KwProblemDestroy(KwProblem *problem);

/* List the terms that are set, and the sides' conditions. NULL is the standard output. */
KW_EXPORT PetscErrorCode KwProblemView(KwProblem problem, PetscViewer viewer);

/* Set a term on a region: a subdomain for f, a and c, a side for boundary data, or KW_EVERYWHERE, as u needs.
   NULL takes the term back. A call that is refused changes nothing. */
KW_EXPORT PetscErrorCode KwProblemSetFormula(KwProblem problem, KwTerm term, PetscInt region, const char formula[]);
KW_EXPORT PetscErrorCode KwProblemSetCallback(KwProblem problem, KwTerm term, PetscInt region, KwCallback callback,
                                              void *context);

/* Cylindrical in 1D or 2D, and spherical in 1D. A side on the axis takes no condition, but may be called KW_NEUMANN. */
KW_EXPORT PetscErrorCode KwProblemSetCoordinates(KwProblem problem, KwCoordinates coordinates);

/* Give a side the condition KW_DIRICHLET, KW_NEUMANN or KW_ROBIN. */
KW_EXPORT PetscErrorCode KwProblemSetCondition(KwProblem problem, PetscInt side, KwTerm condition);

/* Add strength * delta(x - place) to f. The place has dim coordinates, and may lie on a Neumann or Robin side. */
KW_EXPORT PetscErrorCode KwProblemAddPointSource(KwProblem problem, const PetscReal place[], PetscReal strength);

/* Make n sides a floating conductor, on which u has one unknown value: the quantity "side_mean_N" of any of them. */
KW_EXPORT PetscErrorCode KwProblemAddConductor(KwProblem problem, PetscInt n, const PetscInt sides[]);

/* The integral of a du/dn over the whole conductor that has this side; from u, else 0. */
KW_EXPORT PetscErrorCode KwProblemSetConductorFlux(KwProblem problem, PetscInt side, PetscReal flux);

#endif
