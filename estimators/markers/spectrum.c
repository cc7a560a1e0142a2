#include "estimators/markers/spectrum.h"

/* A function gains from the refinement of its neighbours too, so its square counts so far towards theirs. */
static const PetscReal PULL = 0.2;

/* The shift keeps ties off the edges. */
static PetscInt BinOfLogarithm(const KwSpectrum *spectrum, PetscReal logarithm)
{
  return (PetscInt)PetscClipInterval(KW_OCTAVE * (log2(spectrum->top) - logarithm) + 0.3, 0, KW_BINS - 1);
}

PetscInt KwSpectrumBin(const KwSpectrum *spectrum, const KwIndicators *indicators, PetscInt i)
{
  if (indicators->aside[i] || !(indicators->squares[i] > 0)) return KW_BINS - 1;
  return BinOfLogarithm(spectrum, log2(indicators->squares[i]));
}

PetscReal KwSpectrumSquare(const KwSpectrum *spectrum, PetscInt bin)
{
  return spectrum->top * exp2(-(PetscReal)bin / KW_OCTAVE);
}

/* For each owned node, the mean over its support of the logarithm of the largest square on a cell. */
static PetscErrorCode AverageNeighbours(KwSpace space, const KwIndicators *indicators, PetscReal means[])
{
  const KwLayout *layout = space->layout;
  PetscReal *largest;

  PetscCall(KwCalloc(2 * (size_t)layout->cell_count + layout->node_count, &largest));
  PetscReal *ones = largest + layout->cell_count, *counts = ones + layout->cell_count;
  PetscCall(KwIndicatorsOnCells(layout, indicators, largest));
  for (PetscInt cell = 0; cell < layout->cell_count; cell++) {
    ones[cell] = largest[cell] > 0;
    largest[cell] = largest[cell] > 0 ? 2 * log2(largest[cell]) : 0;
  }
  PetscCall(space->ops->sum_supports(space, largest, means));
  PetscCall(space->ops->sum_supports(space, ones, counts));
  PetscCall(KwGhostsSum(layout->ghosts, means));
  PetscCall(KwGhostsSum(layout->ghosts, counts));
  for (PetscInt node = 0; node < layout->node_count; node++) means[node] /= fmax(counts[node], 1);
  return PetscFree(largest);
}

static PetscErrorCode FillBins(KwSpace space, const KwIndicators *indicators, KwSpectrum *spectrum)
{
  PetscReal *neighbours;

  PetscCall(KwCalloc(space->layout->node_count, &neighbours));
  if (!indicators->by_cells) PetscCall(AverageNeighbours(space, indicators, neighbours));
  for (PetscInt i = 0; i < indicators->items.count; i++) {
    const PetscReal square = indicators->squares[i];
    PetscInt bin = KwSpectrumBin(spectrum, indicators, i);
    spectrum->count[bin]++;
    if (!indicators->by_cells && bin < KW_BINS - 1)
      bin = PetscMin(
          bin, BinOfLogarithm(spectrum, (1 - PULL) * log2(square) + PULL * neighbours[indicators->items.items[i]]));
    if (!indicators->aside[i]) spectrum->sum[bin] += square;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, spectrum->sum, KW_BINS, MPIU_REAL, MPI_SUM, space->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, spectrum->count, KW_BINS, MPIU_REAL, MPI_SUM, space->comm));
  return PetscFree(neighbours);
}

PetscErrorCode KwSpectrumFill(KwSpace space, const KwIndicators *indicators, KwSpectrum *spectrum)
{
  spectrum->children = KwGridChildren(&space->grid);
  spectrum->gain = KwGridGain(&space->grid);
  spectrum->stride = (PetscInt)round(KW_OCTAVE * log2(spectrum->children * spectrum->gain));
  for (PetscInt i = 0; i < indicators->items.count; i++)
    if (!indicators->aside[i]) spectrum->top = PetscMax(spectrum->top, indicators->squares[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &spectrum->top, 1, MPIU_REAL, MPI_MAX, space->comm));
  return spectrum->top > 0 ? FillBins(space, indicators, spectrum) : 0;
}

KwForecast KwSpectrumPredict(const KwSpectrum *spectrum, PetscInt last, PetscInt most)
{
  PetscReal square = 0, before = 0, after = 0, gain = 1, children = 1;

  for (PetscInt bin = KW_BINS - 1; bin >= 0; bin--) {
    if (bin <= last && (last - bin) % spectrum->stride == 0 && most-- > 0) {
      gain *= spectrum->gain;
      children *= spectrum->children;
    }
    square += spectrum->sum[bin] / gain;
    before += spectrum->count[bin];
    after += spectrum->count[bin] * children;
  }
  return (KwForecast){square, after / before};
}

PetscInt KwSpectrumFindBin(const KwSpectrum *spectrum, KwForecast goal, PetscInt most)
{
  PetscInt low = 0, high = KW_BINS - 2;

  while (low < high) {
    const PetscInt middle = (low + high) / 2;
    const KwForecast forecast = KwSpectrumPredict(spectrum, middle, most);
    if (forecast.square <= goal.square || forecast.growth >= goal.growth) high = middle;
    else low = middle + 1;
  }
  return low;
}
