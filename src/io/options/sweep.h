/* The syntax of -sweep: NAME=V1/V2/... */
#ifndef KW_IO_OPTIONS_SWEEP_H
#define KW_IO_OPTIONS_SWEEP_H

#include "io/options/place.h"

/* The clean form of the value, and the runs that it plans; or NULL. */
const char *KwCleanSweep(const KwReader *reader, const char value[], const KwSweepPlan **plan);

#endif
