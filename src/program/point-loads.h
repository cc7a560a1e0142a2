/* The options of point sources and floating conductors: into a problem, and back. */
#ifndef KW_PROGRAM_POINT_LOADS_H
#define KW_PROGRAM_POINT_LOADS_H

#include "io/options/settings.h"
#include "problem/problem.h"

/* Put the sources of a file in the option's place, so that a saved run holds them. Collective. */
PetscErrorCode KwInlinePointSources(KwSettings settings, KwGeometry geometry);

/* After the sides' conditions. Collective. */
PetscErrorCode KwConfigurePointLoads(KwSettings settings, KwProblem problem);

/* Replace the settings by a copy that has these options too. */
PetscErrorCode KwDescribePointLoads(KwProblem problem, KwSettings *settings);

#endif
