/* The squares of the indicators, by their size, and what refining the largest would make of them. */
#ifndef KW_ESTIMATORS_MARKERS_SPECTRUM_H
#define KW_ESTIMATORS_MARKERS_SPECTRUM_H

#include "estimators/indicators.h"
#include "space/space.h"

enum { KW_OCTAVE = 16, KW_BINS = 128 * KW_OCTAVE };

/* Bin 0 has the top, and KW_OCTAVE bins further the squares are half as large. The last is never marked. */
typedef struct {
  PetscReal top;
  PetscReal sum[KW_BINS], count[KW_BINS];
  PetscReal children, gain; /* the grid's */
  PetscInt stride;          /* the bins from an item to its children */
} KwSpectrum;

/* Fill a spectrum that is all zero. Collective. */
PetscErrorCode KwSpectrumFill(KwSpace space, const KwIndicators *indicators, KwSpectrum *spectrum);

/* The bin of this rank's i-th item, and the square at a bin. */
PetscInt KwSpectrumBin(const KwSpectrum *spectrum, const KwIndicators *indicators, PetscInt i);
PetscReal KwSpectrumSquare(const KwSpectrum *spectrum, PetscInt bin);

typedef struct {
  PetscReal square; /* of the estimator */
  PetscReal growth; /* the factor on the dofs */
} KwForecast;

/* For refining until all is beyond a bin, but at most so many times. */
KwForecast KwSpectrumPredict(const KwSpectrum *spectrum, PetscInt last, PetscInt most);

/* The first bin for which that gives at most the goal's square, or at least its growth. */
PetscInt KwSpectrumFindBin(const KwSpectrum *spectrum, KwForecast goal, PetscInt most);

#endif
