/* Each term has a tree on each patch and side. A node is a block of cells of one level. Its children are its halves, or
   for a single cell, the halves of the block of its own children. A node that is clear has none. */
#include "integrate/features/survey.h"

#include "base/memory.h"
#include "space/cell-part.h"

enum {
  PLACES = 1 + 2 * KW_MAX_DIM, /* within, and the sides */
  STEEP = 8,                   /* the steepness from which the Gauss points of a cell may miss something */
  NARROW = 32,                 /* the same for slopes that samples have shown, where no parent had a feature */
  MARGIN = 1024                /* roundings: a jump that is as near as this to a face is on it */
};

typedef enum {
  UNEXAMINED,
  CLEAR,   /* and so are all its parts */
  WATCHED, /* the usual rule will do, but its parts must be examined */
  DOUBTFUL,
  FEATURED
} Verdict;

typedef struct Node {
  Verdict verdict;
  bool suspect;   /* it was doubtful */
  bool unbounded; /* its enclosure is, or is that of noise, and so shows nothing */
  KwFeature feature;
  struct Node *children; /* two */
} Node;

typedef struct {
  KwSubject subject;
  PetscInt patch;
  bool scaled;
  bool vanishes; /* Dirichlet data that are rounding alone, as r sin(theta) is at theta = pi */
  Node root;
} Tree;

struct KwSurvey_ {
  KwProblem problem;
  PetscInt64 state; /* the problem's */
  const KwLayout *layout;
  bool of_loads;      /* it leaves the coefficients to the layout's own */
  KwUnseen unplanted; /* where data have no tree */
  KwUnseen unbounded; /* where active cells are */
  PetscInt tree_count;
  Tree *trees;
  const KwFeature **features[KW_TERMS][PLACES];
};

/* --- One node --- */

static KwPart OnSide(KwPart part, PetscInt side)
{
  return side == KW_WITHIN ? part : KwPartSlice(&part, side / 2, side % 2, side % 2);
}

static KwCell CellAt(PetscInt level, PetscInt patch, const KwIndex at[KW_MAX_DIM], KwIndex shift)
{
  return (KwCell){
      .at = {at[0] + shift, at[1] + shift, at[2] + shift}, .patch = (int32_t)patch, .level = (int16_t)level};
}

/* False if the block is not within one span of the geometry. */
static bool FindPart(const KwGrid *grid, PetscInt level, const KwBox *block, KwPart *part)
{
  const KwCell first = CellAt(level, block->patch, block->lo, 0), last = CellAt(level, block->patch, block->hi, -1);
  const KwPart end = KwCellPart(grid, &last);

  *part = KwCellPart(grid, &first);
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) part->end[d][1] = end.end[d][1];
  return part->net == end.net;
}

static KwFrame WithoutMargin(const KwFrame *frame)
{
  KwPart part = frame->part;

  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    if (frame->length[d] == 0) continue;
    const PetscReal margin = fmin(MARGIN * frame->rounding / frame->length[d], 0.125);
    part = KwPartSlice(&part, d, margin, 1 - margin);
  }
  return KwFrameOf(&part, frame->side);
}

/* Raise `size` to that of the formula at a few points inside a span. */
static PetscErrorCode SampleInside(const KwSubject *subject, const KwPart *span, PetscReal *size)
{
  const KwFrame frame = KwFrameOf(span, KW_WITHIN);
  PetscReal values[2];

  PetscCall(KwFrameEvaluate(&frame, subject->formula, (PetscReal[]){0.4, 0.4, 0.4}, subject->side / 2, 2,
                            (PetscReal[]){0.3, 0.7}, values));
  for (int i = 0; i < 2; i++)
    if (isfinite(values[i])) *size = fmax(*size, fabs(values[i]));
  return 0;
}

static PetscErrorCode FindScale(const KwGrid *grid, Tree *tree)
{
  const KwPatch *patch = &grid->geometry->patches[tree->patch];
  const PetscInt side = tree->subject.side;
  PetscReal inside = 0;

  tree->scaled = true;
  for (PetscInt n = 0; n < patch->spans[0] * patch->spans[1] * patch->spans[2]; n++) {
    PetscInt span[KW_MAX_DIM];

    for (PetscInt d = 0, rest = n; d < KW_MAX_DIM; rest /= patch->spans[d++]) span[d] = rest % patch->spans[d];
    if (side != KW_WITHIN && span[side / 2] != side % 2 * (patch->spans[side / 2] - 1)) continue;
    const KwPart whole = KwPartOfSpan(patch, grid->dim, span, (PetscInt64[KW_MAX_DIM]){0}, (PetscInt64[]){1, 1, 1});
    const KwPart part = OnSide(whole, side);
    const KwFrame frame = KwFrameOf(&part, side);
    KwPursuit pursuit;

    PetscCall(KwScanPursue(&tree->subject, &frame, &pursuit));
    tree->subject.scale = fmax(tree->subject.scale, pursuit.size);
    if (tree->subject.term == KW_DIRICHLET) PetscCall(SampleInside(&tree->subject, &whole, &inside));
  }
  tree->vanishes = tree->subject.scale < 1e-14 * inside;
  return 0;
}

static PetscErrorCode Scan(const Tree *tree, const KwFrame *frame, KwFinding *finding)
{
  PetscCall(KwScanPart(&tree->subject, frame, finding));
  if (!finding->jumps && !(finding->switches.count && finding->steepness > STEEP)) return 0;
  const KwFrame inner = WithoutMargin(frame);
  const bool singular = finding->singular;

  PetscCall(KwScanPart(&tree->subject, &inner, finding));
  if (singular) finding->steepness = 0;
  finding->singular |= singular;
  return 0;
}

/* Enclosures overestimate, so a steep cell counts only if samples bear them out. */
static PetscErrorCode Confirm(const Tree *tree, const KwFrame *frame, const KwFinding *finding, bool suspect,
                              Node *node)
{
  const KwFrame inner = WithoutMargin(frame);
  KwPursuit pursuit;

  node->verdict = DOUBTFUL;
  node->feature.range = KwWidth(finding->range);
  if (finding->jumps || (suspect && tree->subject.term != KW_EXACT)) return 0;
  PetscCall(KwScanPursue(&tree->subject, &inner, &pursuit));
  node->feature.range = KwWidth(pursuit.seen);
  if (!(pursuit.slope > (suspect ? STEEP : NARROW) * KwWidth(finding->seen))) node->verdict = WATCHED;
  return 0;
}

/* Whether the diffusion rises again on both sides of its lowest place, within the reach of a spline. The end of the
   patch counts as a rise if most of the cell conducts. */
static PetscErrorCode FindBarrier(const KwGrid *grid, const KwSubject *subject, const KwCell *cell,
                                  const KwFrame *frame, KwFeature *feature)
{
  const KwProxy *proxy = feature->proxy;
  const PetscInt d = proxy->across, reach = grid->degree[d] + 2;
  const KwIndex room[] = {cell->at[d], KwGridCellBox(grid, cell->level, cell->patch).hi[d] - 1 - cell->at[d]};

  feature->barrier = true;
  for (PetscInt e = 0; e < 2; e++) {
    KwSamples samples = {.count = (PetscInt)PetscMin(reach, room[e])};
    PetscReal values[KW_MOST_SAMPLES];
    bool rises = room[e] < reach && proxy->least * proxy->inverse < 0.25;

    for (PetscInt i = 0; i < KW_MAX_DIM; i++)
      for (PetscInt j = 0; j < samples.count; j++)
        samples.row[i][j] = proxy->place[i] + (e ? j + 1 : -j - 1) * frame->edge[d][i];
    PetscCall(KwSamplesEvaluate(&samples, subject->formula, (PetscReal *[KW_OUTPUTS]){values}));
    for (PetscInt j = 0; j < samples.count; j++) rises |= values[j] > sqrt(proxy->least * proxy->most);
    feature->barrier &= rises;
  }
  return 0;
}

static PetscErrorCode Resolve(const KwGrid *grid, const Tree *tree, const KwCell *cell, Node *node)
{
  const KwPart part = OnSide(KwCellPart(grid, cell), tree->subject.side);
  const KwFrame whole = KwFrameOf(&part, tree->subject.side), frame = WithoutMargin(&whole);
  KwFeature *feature = &node->feature;

  if (tree->subject.term == KW_EXACT) {
    node->verdict = isfinite(feature->range) ? FEATURED : WATCHED;
    return 0;
  }
  PetscCall(KwProxyCreate(&tree->subject, &frame, grid->degree, &feature->proxy));
  node->verdict = feature->proxy ? FEATURED : WATCHED;
  if (feature->proxy && feature->proxy->unseen == 0)
    feature->range = fmax(feature->proxy->most - feature->proxy->least, 0);
  return feature->proxy && KwTermIsPositive(tree->subject.term)
             ? FindBarrier(grid, &tree->subject, cell, &frame, feature)
             : 0;
}

/* --- The trees --- */

static void NoteUnseen(PetscInt side, KwUnseen *unseen)
{
  *unseen = PetscMax(*unseen, side == KW_WITHIN ? KW_UNSEEN_ANYWHERE : KW_UNSEEN_ON_SIDES);
}

static PetscErrorCode Enter(KwSurvey survey, const Tree *tree, PetscInt index, Node *node)
{
  const KwLayout *layout = survey->layout;
  const KwFeature ***features = &survey->features[tree->subject.term][1 + tree->subject.side];

  if (!(layout->cells[index].flags & KW_ACTIVE) && !KwTermIsCoefficient(tree->subject.term)) return 0;
  if (node->verdict == DOUBTFUL) PetscCall(Resolve(layout->grid, tree, &layout->cells[index], node));
  if (node->unbounded && layout->cells[index].flags & KW_ACTIVE) NoteUnseen(tree->subject.side, &survey->unbounded);
  if (node->verdict != FEATURED) return 0;
  if (!*features) PetscCall(KwCalloc(layout->cell_count, features));
  (*features)[index] = &node->feature;
  return 0;
}

/* A block, and whether the cell of the level before that holds it has a feature, or may have. */
typedef struct {
  PetscInt level;
  KwBox cells;
  bool suspect;
} Block;

static PetscErrorCode Judge(const KwGrid *grid, Tree *tree, const Block *block, bool single, Node *node)
{
  KwFinding finding;
  KwPart part;

  node->verdict = WATCHED;
  if (!FindPart(grid, block->level, &block->cells, &part)) return 0;
  part = OnSide(part, tree->subject.side);
  const KwFrame frame = KwFrameOf(&part, tree->subject.side);
  PetscCall(Scan(tree, &frame, &finding));
  if (!tree->scaled && (finding.jumps || finding.steepness > STEEP)) { /* smooth data need no scale */
    PetscCall(FindScale(grid, tree));
    PetscCall(Scan(tree, &frame, &finding));
  }
  if (tree->vanishes) node->verdict = CLEAR;
  else if (!finding.jumps && finding.steepness <= STEEP) node->verdict = finding.singular ? WATCHED : CLEAR;
  else if (single) PetscCall(Confirm(tree, &frame, &finding, block->suspect, node));
  node->unbounded = KwIntervalIsUnbounded(finding.range) || finding.noisy;
  node->suspect = node->verdict == DOUBTFUL;
  return 0;
}

static KwBox AlongSide(KwBox block, PetscInt side)
{
  if (side != KW_WITHIN && side % 2) block.lo[side / 2] = block.hi[side / 2] - 1;
  else if (side != KW_WITHIN) block.hi[side / 2] = block.lo[side / 2] + 1;
  return block;
}

static PetscInt WidestDirection(const KwBox *block)
{
  PetscInt widest = 0;

  for (PetscInt d = 1; d < KW_MAX_DIM; d++)
    if (block->hi[d] - block->lo[d] > block->hi[widest] - block->lo[widest]) widest = d;
  return widest;
}

static Block Children(const KwGrid *grid, Block cell, PetscInt side, bool suspect)
{
  for (PetscInt d = 0; d < KW_MAX_DIM; d++) {
    const KwIndex ratio = KwGridRatio(grid, cell.level, cell.level + 1, d);

    cell.cells.lo[d] *= ratio;
    cell.cells.hi[d] *= ratio;
  }
  return (Block){cell.level + 1, AlongSide(cell.cells, side), suspect};
}

static PetscErrorCode Descend(KwSurvey survey, Tree *tree, Block block, Node *node) // NOLINT: a tree
{
  const KwLayout *layout = survey->layout;
  PetscInt d = WidestDirection(&block.cells);
  const bool single = block.cells.hi[d] - block.cells.lo[d] == 1;

  if (node->verdict == CLEAR) return 0;
  const KwIndex place = single ? KwSetFind(&layout->view[block.level], tree->patch, block.cells.lo) : 0;
  if (place < 0) return 0;
  if (node->verdict == UNEXAMINED && (single || !block.level))
    PetscCall(Judge(layout->grid, tree, &block, single, node));
  if (node->verdict == CLEAR) return 0;
  if (single) {
    const PetscInt index = layout->first_cell[block.level] + (PetscInt)place;

    PetscCall(Enter(survey, tree, index, node));
    if (layout->cells[index].flags & KW_ACTIVE || block.level + 1 == layout->levels) return 0;
    block = Children(layout->grid, block, tree->subject.side, node->suspect);
    d = WidestDirection(&block.cells);
  }
  if (!node->children) PetscCall(PetscCalloc1(2, &node->children));
  Block first = block;
  first.cells.hi[d] = block.cells.lo[d] += (block.cells.hi[d] - block.cells.lo[d]) / 2;
  if (first.cells.hi[d] > first.cells.lo[d]) PetscCall(Descend(survey, tree, first, &node->children[0]));
  return Descend(survey, tree, block, &node->children[1]);
}

static PetscErrorCode Fell(Node *node) // NOLINT: a tree
{
  for (PetscInt i = 0; node->children && i < 2; i++) PetscCall(Fell(&node->children[i]));
  PetscCall(PetscFree(node->feature.proxy));
  return PetscFree(node->children);
}

static void Plant(KwSurvey survey, PetscInt patch, KwTerm term, PetscInt side)
{
  const KwPatch *where = &survey->problem->geometry->patches[patch];
  const PetscInt region = term == KW_EXACT    ? KW_EVERYWHERE
                          : side == KW_WITHIN ? where->subdomain
                                              : where->sides[side].number;
  const KwDatum *datum = KwProblemFind(survey->problem, term, region);

  if (survey->of_loads && KwTermIsCoefficient(term)) return;
  if (!datum || (datum->formula && KwFormulaIsConstant(datum->formula, NULL))) return;
  if (!datum->formula) NoteUnseen(side, &survey->unplanted);
  else
    survey->trees[survey->tree_count++] =
        (Tree){.subject = {survey->problem, term, region, side, datum->formula, 0}, .patch = patch};
}

/* Data that follow from the exact solution have their features where that has. It is examined in place of a source. */
static void PlantPatch(KwSurvey survey, PetscInt p)
{
  KwProblem problem = survey->problem;
  const KwPatch *patch = &problem->geometry->patches[p];
  const PetscInt dim = problem->geometry->dim;
  const bool derived = KwProblemDerives(problem, KW_SOURCE, patch->subdomain);

  Plant(survey, p, derived ? KW_EXACT : KW_SOURCE, KW_WITHIN);
  Plant(survey, p, KW_REACTION, KW_WITHIN);
  for (KwTerm term = 0; (int)term < KW_TERMS; term++)
    if (KwTermIsDiffusion(term)) Plant(survey, p, term, KW_WITHIN);
  for (PetscInt side = 0; dim > 1 && side < 2 * dim; side++) {
    KwTerm condition;

    if (!KwProblemGetCondition(problem, p, side, &condition) || condition == KW_NO_CONDITION) continue;
    if (!derived && KwProblemDerives(problem, condition, patch->sides[side].number))
      NoteUnseen(side, &survey->unplanted);
    Plant(survey, p, condition, side);
    if (condition == KW_ROBIN) Plant(survey, p, KW_ROBIN_COEFFICIENT, side);
  }
}

static PetscErrorCode Create(KwProblem problem, bool of_loads, KwSurvey *handle)
{
  KwGeometry geometry = problem->geometry;

  PetscCall(PetscNew(handle));
  KwSurvey survey = *handle;
  survey->problem = problem;
  survey->state = problem->state;
  survey->of_loads = of_loads;
  PetscCall(PetscMalloc1(geometry->patch_count * (1 + 2 * PLACES), &survey->trees));
  for (PetscInt p = 0; p < geometry->patch_count; p++) PlantPatch(survey, p);
  return 0;
}

static PetscErrorCode Withdraw(KwSurvey survey, KwLayout *layout)
{
  if (layout && layout->survey == survey) layout->survey = NULL;
  for (PetscInt term = 0; term < KW_TERMS; term++)
    for (PetscInt place = 0; place < PLACES; place++) PetscCall(PetscFree(survey->features[term][place]));
  return 0;
}

static PetscErrorCode Examine(KwSurvey survey, const KwLayout *layout)
{
  survey->layout = layout;
  survey->unbounded = KW_SEEN_ALL;
  for (Tree *tree = survey->trees; tree < survey->trees + survey->tree_count; tree++)
    PetscCall(Descend(survey, tree,
                      (Block){.cells = AlongSide(KwGridCellBox(layout->grid, 0, tree->patch), tree->subject.side)},
                      &tree->root));
  return 0;
}

PetscErrorCode KwSurveyUpdate(KwSurvey *handle, KwProblem problem, KwLayout *layout)
{
  if (*handle && ((*handle)->problem != problem || (*handle)->state != problem->state))
    PetscCall(KwSurveyDestroy(handle, layout));
  if (!*handle) PetscCall(Create(problem, false, handle));
  KwSurvey survey = *handle;
  if (layout->survey == survey) return 0;
  PetscCall(Withdraw(survey, layout));
  PetscCall(Examine(survey, layout));
  layout->survey = survey;
  return 0;
}

PetscErrorCode KwSurveyLoads(KwProblem problem, const KwLayout *layout, KwSurvey *handle)
{
  PetscCall(Create(problem, true, handle));
  PetscCall(Examine(*handle, layout));
  problem->survey = *handle;
  return 0;
}

PetscErrorCode KwSurveyDestroy(KwSurvey *handle, KwLayout *layout)
{
  KwSurvey survey = *handle;

  if (!survey) return 0;
  if (survey->of_loads) survey->problem->survey = NULL;
  PetscCall(Withdraw(survey, layout));
  for (PetscInt i = 0; i < survey->tree_count; i++) PetscCall(Fell(&survey->trees[i].root));
  PetscCall(PetscFree(survey->trees));
  return PetscFree(*handle);
}

bool KwSurveyIsLent(const KwLayout *layout, KwProblem problem)
{
  return layout->survey && layout->survey->problem == problem && layout->survey->state == problem->state;
}

bool KwSurveyHasFeatures(const KwLayout *layout)
{
  for (PetscInt n = 0; layout->survey && n < KW_TERMS * PLACES; n++)
    if (layout->survey->features[n / PLACES][n % PLACES]) return true;
  return false;
}

KwUnseen KwSurveyFindUnseen(const KwLayout *layout, KwProblem problem)
{
  const struct KwSurvey_ *survey = layout->survey;

  if (!KwSurveyIsLent(layout, problem)) return KW_UNSEEN_ANYWHERE;
  KwUnseen unseen = PetscMax(survey->unplanted, survey->unbounded);
  for (const Tree *tree = survey->trees; tree < survey->trees + survey->tree_count; tree++)
    if (tree->vanishes) NoteUnseen(tree->subject.side, &unseen);
  return unseen;
}

/* A dual problem has the operator of its primal one. */
static bool ShareCoefficient(KwProblem a, KwProblem b, KwTerm term)
{
  bool same = KwTermIsCoefficient(term) && a->geometry == b->geometry;

  for (PetscInt region = 0; same && region <= KwProblemLastRegion(a, term); region++) {
    KwFormula first = a->data[term][region].formula, second = b->data[term][region].formula;

    same = first && second ? !strcmp(KwFormulaText(first), KwFormulaText(second)) : first == second;
  }
  return same;
}

const KwFeature *const *KwSurveyFeatures(const KwLayout *layout, KwProblem problem, KwTerm term, PetscInt side)
{
  const bool has_own = problem->survey && problem->survey->layout == layout && !KwTermIsCoefficient(term);
  const struct KwSurvey_ *survey = has_own ? problem->survey : layout->survey;

  if (!survey || !survey->features[term][1 + side] || survey->state != survey->problem->state) return NULL;
  return survey->problem == problem || ShareCoefficient(survey->problem, problem, term)
             ? survey->features[term][1 + side]
             : NULL;
}

PetscErrorCode KwSurveyListCells(const KwLayout *layout, KwProblem problem, unsigned flags, KwList *cells)
{
  *cells = (KwList){0};
  for (PetscInt n = 0; n < KW_TERMS * PLACES; n++) {
    const KwFeature *const *features = KwSurveyFeatures(layout, problem, (KwTerm)(n / PLACES), n % PLACES - 1);

    if (features && !cells->items) PetscCall(KwCalloc(layout->cell_count, &cells->items));
    for (PetscInt cell = 0; features && cell < layout->cell_count; cell++) cells->items[cell] |= features[cell] != NULL;
  }
  for (PetscInt cell = 0; cells->items && cell < layout->cell_count; cell++)
    if (cells->items[cell] && KwHasFlags(layout->cells[cell].flags, flags)) cells->items[cells->count++] = cell;
  return 0;
}
