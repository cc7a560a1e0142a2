/* The cells and outer faces on which the data need more than the usual rule. Nothing here is collective, and what is
   found on a cell depends on nothing but that cell. */
#ifndef KW_INTEGRATE_FEATURES_SURVEY_H
#define KW_INTEGRATE_FEATURES_SURVEY_H

#include "integrate/features/proxy.h"
#include "space/layout.h"

/* What a term does on a cell, or on a face, beyond what its Gauss points show. */
typedef struct {
  KwProxy *proxy;  /* NULL for the exact solution */
  PetscReal range; /* how far the values may differ */
  bool barrier;    /* the diffusion is low in a place that is too few cells wide for the splines to follow */
} KwFeature;

typedef struct KwSurvey_ *KwSurvey;

/* Bring the survey up to date, making it if it is NULL, and lend it to the layout. It serves the layouts of one space,
   and examines only the cells that are new and whose parents were in doubt. */
PetscErrorCode KwSurveyUpdate(KwSurvey *handle, KwProblem problem, KwLayout *layout);

/* Survey the loads of a second problem with the same coefficients, such as a dual one, and lend the result to that
   problem. Destroy it before the problem, and before the layout changes; after an error too. */
PetscErrorCode KwSurveyLoads(KwProblem problem, const KwLayout *layout, KwSurvey *handle);

/* `layout` is the space's current one, or NULL. */
PetscErrorCode KwSurveyDestroy(KwSurvey *handle, KwLayout *layout);

/* Whether the layout has a survey of this problem as it stands; and whether its survey has any feature on this rank. */
bool KwSurveyIsLent(const KwLayout *layout, KwProblem problem);
bool KwSurveyHasFeatures(const KwLayout *layout);

/* Where the layout's survey has not examined all the problem's data. It cannot examine a callback, a formula where it
   has no bound, or boundary data that follow from the exact solution where the source does not. */
typedef enum { KW_SEEN_ALL, KW_UNSEEN_ON_SIDES, KW_UNSEEN_ANYWHERE } KwUnseen;
KwUnseen KwSurveyFindUnseen(const KwLayout *layout, KwProblem problem);

/* A term's features by cell, within (KW_WITHIN) or on a side 2d + e; an entry is NULL where the usual rule is enough.
   The whole is NULL if that is so everywhere, or if the layout has no survey of this problem's term. Active cells are
   covered, and for the coefficients also the refined ones. */
const KwFeature *const *KwSurveyFeatures(const KwLayout *layout, KwProblem problem, KwTerm term, PetscInt side);

/* The cells with these flags that have a feature of any term. Release with PetscFree. */
PetscErrorCode KwSurveyListCells(const KwLayout *layout, KwProblem problem, unsigned flags, KwList *cells);

#endif
