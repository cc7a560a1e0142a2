/* All of Knotwork. */
#ifndef KNOTWORK_KNOTWORK_H
#define KNOTWORK_KNOTWORK_H

#include <knotwork/bisection.h>
#include <knotwork/estimator.h>
#include <knotwork/file.h>
#include <knotwork/job.h>
#include <knotwork/lineage.h>
#include <knotwork/program.h>
#include <knotwork/quantity.h>
#include <knotwork/solver.h>

#endif
