#include "io/report/model.h"

#include "io/report/assets.h"
#include "io/report/bands.h"
#include "io/report/bricks.h"
#include "io/report/marks.h"

enum { MOST_BRICKS = 9000, HEADING_WORDS = 4 + 2 * KW_MAX_DIM };
enum { BAR_WIDTH = 150, BAR_TOP = 40, BAR_HEIGHT = 400 };

typedef struct {
  const KwSubject *subject;
  KwBricks bricks;
  KwBands bands[KW_LAYERS];
  KwBounds box;
} Model;

static PetscErrorCode FitScales(Model *model)
{
  const KwBricks *bricks = &model->bricks;
  const size_t samples = bricks->first[bricks->count];
  double *by_brick;

  for (int d = 0; d < KW_MAX_DIM; d++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < samples; i++) low = fmin(low, bricks->values[d][i]), high = fmax(high, bricks->values[d][i]);
    model->box.lower[d] = low, model->box.upper[d] = high;
  }
  for (KwLayer layer = KW_LAYER_U; layer < KW_LAYER_LEVEL; layer++)
    model->bands[layer] = KwBandsFit(layer, samples, bricks->values[KW_MAX_DIM + layer], 1);
  PetscCall(KwMalloc(bricks->count, &by_brick));
  for (KwLayer layer = KW_LAYER_LEVEL; layer < KW_LAYERS; layer++) {
    for (PetscInt b = 0; b < bricks->count; b++)
      by_brick[b] = layer == KW_LAYER_LEVEL ? bricks->list[b].cell.level : bricks->list[b].cell.error;
    model->bands[layer] = KwBandsFit(layer, (size_t)bricks->count, by_brick, 1);
  }
  return PetscFree(by_brick);
}

static double ShareOfBox(const Model *model, int d, double x)
{
  return (x - model->box.lower[d]) / (model->box.upper[d] - model->box.lower[d]);
}

static void AddWord(uint8_t **end, double value)
{
  const unsigned word = (unsigned)lround(fmin(fmax(value, 0), UINT16_MAX));

  *(*end)++ = (uint8_t)word;
  *(*end)++ = (uint8_t)(word >> 8);
}

/* In words of 16 bits: the samples a direction, the level, the error, the subdomain and the six sides; then the
   coordinates, the solution and the gradient of each sample. Values are shares of their scales, and of the box. */
static void AddBrick(uint8_t **end, const Model *model, PetscInt b)
{
  const KwBricks *bricks = &model->bricks;
  const KwBrick *brick = &bricks->list[b];

  AddWord(end, bricks->samples[b]);
  AddWord(end, UINT16_MAX * KwBandsShare(&model->bands[KW_LAYER_LEVEL], brick->cell.level));
  AddWord(end, UINT16_MAX * KwBandsShare(&model->bands[KW_LAYER_ERROR], brick->cell.error));
  AddWord(end, brick->subdomain);
  for (int s = 0; s < 2 * KW_MAX_DIM; s++) AddWord(end, brick->sides[s]);
  for (size_t i = bricks->first[b]; i < bricks->first[b + 1]; i++) {
    for (int d = 0; d < KW_MAX_DIM; d++) AddWord(end, UINT16_MAX * ShareOfBox(model, d, bricks->values[d][i]));
    for (int l = 0; l < KW_SMOOTH_LAYERS; l++)
      AddWord(end, UINT16_MAX * KwBandsShare(&model->bands[l], bricks->values[KW_MAX_DIM + l][i]));
  }
}

static PetscErrorCode PrintCanvas(FILE *stream, const Model *model)
{
  const KwBricks *bricks = &model->bricks;
  uint8_t *bytes, *end;

  PetscCall(
      KwMalloc(2 * (HEADING_WORDS * (size_t)bricks->count + KW_SAMPLE_VALUES * bricks->first[bricks->count]), &bytes));
  end = bytes;
  for (PetscInt b = 0; b < bricks->count; b++) AddBrick(&end, model, b);
  KwPut(stream, "<canvas role=\"img\" aria-label=\"The solid\" data-box=\"");
  for (int d = 0; d < KW_MAX_DIM; d++)
    KwPut(stream, "%s%.17g %.17g", d ? " " : "", model->box.lower[d], model->box.upper[d]);
  KwPut(stream, "\" data-bricks=\"");
  KwPutBase64(stream, bytes, (size_t)(end - bytes));
  KwPut(stream, "\"></canvas>\n");
  return PetscFree(bytes);
}

static void PrintBar(FILE *stream, const KwBands *bands)
{
  KwPut(stream, "<svg viewBox=\"0 0 %d %d\" font-size=\"19\" fill=\"#1c2430\" data-colours=\"", BAR_WIDTH,
        BAR_HEIGHT + 2 * BAR_TOP);
  for (int b = 0; b < bands->count; b++) KwPut(stream, "%s%u", b ? " " : "", bands->colours[b]);
  KwPut(stream, "\" data-contour=\"%d\">", bands->first_contour);
  KwBandsDraw(stream, bands, 30, BAR_WIDTH - 2, BAR_TOP, BAR_HEIGHT);
  KwPut(stream, "</svg>\n");
}

static void PrintProbes(FILE *stream, const Model *model, const KwProbes *probes)
{
  for (PetscInt i = 0; i < probes->count; i += KwProbeStride(probes)) {
    if (isnan(probes->values[i])) continue;
    KwPut(stream, "<span hidden class=\"probe\" data-at=\"");
    for (int d = 0; d < KW_MAX_DIM; d++)
      KwPut(stream, "%s%.5f", d ? " " : "", ShareOfBox(model, d, probes->points[KW_MAX_DIM * i + d]));
    KwPut(stream, "\">");
    if (KwProbesShowNames(probes)) KwPutProbeName(stream, probes, i);
    KwPut(stream, "</span>\n");
  }
}

/* It stays hidden where scripts do not run. */
static PetscErrorCode Print(FILE *stream, Model *model)
{
  PetscCall(FitScales(model));
  KwPut(stream, "<section id=\"model\" hidden><h2>The solid</h2>\n"
                "<div class=\"controls\"><select name=\"layer\" aria-label=\"Colours\">");
  for (KwLayer layer = KW_LAYER_U; layer < KW_LAYERS; layer++)
    KwPut(stream, "<option>%s</option>", KwLayerTitle(model->subject, layer));
  KwPut(stream,
        "</select><label><input name=\"marks\" type=\"checkbox\" checked> marks</label></div>\n"
        "<div class=\"controls\"><select name=\"axis\" aria-label=\"Cut\"><option>No cut</option>"
        "<option>Cut at x</option><option>Cut at y</option><option>Cut at z</option></select>"
        "<input name=\"place\" type=\"range\" min=\"0\" max=\"1000\" value=\"500\" aria-label=\"Place of the cut\">"
        "<label><input name=\"other\" type=\"checkbox\"> other part</label></div>\n<div class=\"stage\">");
  PetscCall(PrintCanvas(stream, model));
  for (KwLayer layer = KW_LAYER_U; layer < KW_LAYERS; layer++) PrintBar(stream, &model->bands[layer]);
  KwPut(stream, "</div>\n");
  PrintProbes(stream, model, model->subject->profile);
  PrintProbes(stream, model, model->subject->probes);
  KwPut(stream, "<p>Drag to turn it, or use the arrow keys.%s</p>\n</section>\n<script>\n%s%s%s</script>\n",
        model->bricks.merged ? " Small cells are merged here, and show their greatest level and error;"
                               " the slices below have them all."
                             : "",
        kw_turning_js, kw_raster_js, kw_model_js);
  return 0;
}

PetscErrorCode KwModelDraw(FILE *stream, const KwSubject *subject)
{
  Model model = {.subject = subject};
  PetscErrorCode status = KwBricksCreate(subject, MOST_BRICKS, &model.bricks);

  if (!status && stream) status = Print(stream, &model);
  PetscCall(KwBricksDestroy(&model.bricks));
  return KwAgree(subject->solution.space->comm, status);
}
