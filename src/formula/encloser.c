/* Interval arithmetic alone overestimates by the order of the box's width wherever a variable occurs twice. The mean
   value form, f(centre) + grad f(box) . (box - centre), does so by the square. It is applied to the result, and to the
   arguments of undecided branches, wherever these are continuous. */
#include "formula/encloser.h"

#include "formula/range.h"

/* Deciding a branch may help to decide one that depends on it, in another pass. */
enum { MOST_PASSES = 4, STAGES = KW_ENCLOSE_LAPLACIAN + 1, NONE = -1 };

/* A node of the graph. Its operands are earlier steps. */
typedef struct {
  KwOperation operation;
  int operand[KW_OPERANDS];
  int difference; /* of one that compares: the step that computes it, or NONE */
  double value;
  KwLookup lookup;
  /* On the current box: */
  KwRange range;
  KwRoughness roughness; /* with that of the operands that are not idle */
  KwInterval at_centre, mean_value_form;
  bool live;
} Step;

/* The steps of an expression and its derivatives. */
typedef struct {
  int row[KW_OUTPUTS];
} Function;

typedef struct {
  int step, level;
  bool periodic;
  Function argument;
} Branch;

struct KwEncloser_ {
  Step *steps;
  int first[STAGES + 1]; /* the steps of the values, then those that gradients add, then those of the Laplacian */
  Function root;
  int branch_count, level_count;
  Branch *branches;
  bool *level_undecided;
  PetscInt *undecided;
  bool reads[KW_INPUTS];
};

/* Compiling. */

typedef struct {
  KwGraph *graph;
  KwRows *rows;       /* of the root, and then of each branch's argument */
  KwExpr *difference; /* by node, for those that compare */
  bool *needed;       /* by node */
  int *step;          /* by node */
} Plan;

static PetscErrorCode AddNodes(Plan *plan, KwExpr root, const KwBranching *branching)
{
  KwGraph *graph = plan->graph;

  PetscCall(PetscCalloc1(branching->branch_count + 1, &plan->rows));
  plan->rows[0].expr[KW_OUT_VALUE] = root;
  for (int b = 0; b < branching->branch_count; b++)
    plan->rows[b + 1].expr[KW_OUT_VALUE] = branching->branches[b].argument;
  graph->folds_only_exactly = true;
  const PetscErrorCode status = KwDifferentiate(graph, branching->branch_count + 1, plan->rows);
  graph->folds_only_exactly = false;
  PetscCall(status);
  /* The derivatives of min and max compare too, and must take the same side. */
  const int count = graph->count;
  PetscCall(PetscMalloc1(graph->count, &plan->difference));
  for (KwExpr expr = 0; expr < count; expr++)
    plan->difference[expr] = KwOperationCompares(graph->nodes[expr].operation) ? KwGraphDifference(graph, expr) : NONE;
  return graph->status;
}

static KwEnclosureExtent StageOfRow(int row)
{
  return row == KW_OUT_VALUE ? KW_ENCLOSE_VALUE : row < KW_OUT_LAPLACIAN ? KW_ENCLOSE_GRADIENT : KW_ENCLOSE_LAPLACIAN;
}

static void NumberSteps(const Plan *plan, KwEncloser encloser)
{
  int count = 0;

  for (KwExpr expr = 0; expr < plan->graph->count; expr++) plan->step[expr] = NONE;
  for (KwEnclosureExtent stage = KW_ENCLOSE_VALUE; stage <= KW_ENCLOSE_LAPLACIAN; stage++) {
    const int functions = stage == KW_ENCLOSE_LAPLACIAN ? 1 : encloser->branch_count + 1;

    for (int f = 0; f < functions; f++)
      for (int k = 0; k < KW_OUTPUTS; k++) plan->needed[plan->rows[f].expr[k]] |= StageOfRow(k) == stage;
    KwGraphMarkOperands(plan->graph, plan->needed);
    for (KwExpr expr = 0; expr < plan->graph->count; expr++)
      if (plan->needed[expr] && plan->step[expr] == NONE) plan->step[expr] = count++;
    encloser->first[stage + 1] = count;
  }
}

static void Emit(const Plan *plan, KwExpr expr, KwEncloser encloser)
{
  const KwNode node = plan->graph->nodes[expr];
  Step *step = &encloser->steps[plan->step[expr]];

  *step = (Step){.operation = node.operation, .difference = NONE, .value = node.value, .lookup = node.lookup};
  for (int i = 0; i < KW_OPERANDS; i++) step->operand[i] = plan->step[node.operand[i]];
  step->mean_value_form = KW_WHOLE_LINE;
  if (node.operation == KW_OP_INPUT) encloser->reads[(int)node.value] = true;
  if (node.operation == KW_OP_CONSTANT) {
    step->at_centre = step->range.value = KwIntervalOf(node.value);
    step->roughness = isnan(node.value) ? KW_JUMPING : KW_SMOOTH;
  }
  if (KwOperationCompares(node.operation)) step->difference = plan->step[plan->difference[expr]];
}

static Function StepsOf(const Plan *plan, KwRows rows)
{
  Function function;

  for (int k = 0; k < KW_OUTPUTS; k++) function.row[k] = plan->step[rows.expr[k]];
  return function;
}

static PetscErrorCode Compile(Plan *plan, KwExpr root, const KwBranching *branching, KwEncloser encloser)
{
  encloser->branch_count = branching->branch_count;
  encloser->level_count = branching->level_count;
  PetscCall(AddNodes(plan, root, branching));
  PetscCall(PetscCalloc2(plan->graph->count, &plan->needed, plan->graph->count, &plan->step));
  NumberSteps(plan, encloser);
  PetscCall(PetscCalloc4(encloser->first[STAGES], &encloser->steps, encloser->branch_count, &encloser->branches,
                         encloser->level_count, &encloser->level_undecided, encloser->level_count,
                         &encloser->undecided));
  for (KwExpr expr = 0; expr < plan->graph->count; expr++)
    if (plan->needed[expr]) Emit(plan, expr, encloser);
  encloser->root = StepsOf(plan, plan->rows[0]);
  for (int b = 0; b < encloser->branch_count; b++) {
    const KwBranch branch = branching->branches[b];

    encloser->branches[b] =
        (Branch){plan->step[branch.node], branch.level, branch.periodic, StepsOf(plan, plan->rows[b + 1])};
  }
  return 0;
}

PetscErrorCode KwEncloserCreate(KwGraph *graph, KwExpr root, const KwBranching *branching, KwEncloser *encloser)
{
  Plan plan = {.graph = graph};

  PetscCall(PetscNew(encloser));
  const PetscErrorCode status = Compile(&plan, root, branching, *encloser);
  PetscCall(PetscFree(plan.rows));
  PetscCall(PetscFree(plan.difference));
  PetscCall(PetscFree2(plan.needed, plan.step));
  if (status) PetscCall(KwEncloserDestroy(encloser));
  return status;
}

PetscErrorCode KwEncloserDestroy(KwEncloser *encloser)
{
  if (!*encloser) return 0;
  PetscCall(
      PetscFree4((*encloser)->steps, (*encloser)->branches, (*encloser)->level_undecided, (*encloser)->undecided));
  PetscCall(PetscFree(*encloser));
  return 0;
}

/* Running. */

typedef struct {
  KwInterval input[KW_INPUTS], centre[KW_INPUTS];
  KwInterval offset[KW_MAX_DIM]; /* from the centre */
  bool has_centre;               /* it is finite, and more than a point */
} Box;

/* Derivatives take the normal as constant, so it keeps its whole range at the centre. */
static Box ReadBox(const bool reads[KW_INPUTS], const KwInterval given[KW_INPUTS])
{
  Box box = {0};
  bool finite = true;

  for (int k = 0; k < KW_INPUTS; k++) {
    if (!reads[k]) continue;
    KwInterval range = given[k];
    const bool wide = range.lower < range.upper;

    if (wide && range.lower == 0) range.lower = 0.0;
    if (wide && range.upper == 0) range.upper = -0.0;
    box.input[k] = box.centre[k] = range;
    if (k >= KW_IN_NORMAL || !wide) continue;
    box.centre[k] = KwIntervalOf(PetscClipInterval(range.lower / 2 + range.upper / 2, range.lower, range.upper));
    box.offset[k] = KwIntervalSubtract(range, box.centre[k]);
    box.has_centre = true;
    finite = finite && !KwIntervalIsUnbounded(range);
  }
  box.has_centre = box.has_centre && finite;
  return box;
}

static KwRange Operate(const Step *step, KwInterval a, KwInterval b, KwInterval c)
{
  KwRange range = {0};

  if (step->operation != KW_OP_LOOKUP) return KwOperationRange(step->operation, a, b, c);
  range.value = KwLookupEnclose(step->lookup, a, b, &range.roughness);
  return KwIntervalIsPoint(range.value) ? (KwRange){.value = range.value, .idle = ~0U} : range;
}

static KwRange RangeOf(const Step steps[], const Step *step)
{
  const KwInterval third = !KwOperationCompares(step->operation) ? steps[step->operand[2]].range.value
                           : step->difference == NONE            ? KW_WHOLE_LINE
                                                                 : steps[step->difference].mean_value_form;

  return Operate(step, steps[step->operand[0]].range.value, steps[step->operand[1]].range.value, third);
}

static void RunStage(KwEncloser encloser, const Box *box, KwEnclosureExtent stage)
{
  Step *steps = encloser->steps;

  for (Step *step = steps + encloser->first[stage]; step < steps + encloser->first[stage + 1]; step++) {
    if (step->operation == KW_OP_CONSTANT) continue;
    if (step->operation == KW_OP_INPUT) step->range = (KwRange){.value = box->input[(int)step->value], .idle = ~0U};
    else step->range = RangeOf(steps, step);
    if (stage != KW_ENCLOSE_VALUE) continue;
    step->range.value = KwIntervalClip(step->range.value, step->mean_value_form);
    step->roughness = step->range.value.maybe_nan ? KW_JUMPING : step->range.roughness;
    for (int i = 0; i < KW_OPERANDS; i++)
      if (!(step->range.idle >> i & 1)) step->roughness = PetscMax(step->roughness, steps[step->operand[i]].roughness);
  }
}

static void RunAtCentre(KwEncloser encloser, const Box *box)
{
  Step *steps = encloser->steps;

  for (Step *step = steps; step < steps + encloser->first[KW_ENCLOSE_GRADIENT]; step++) {
    const int *operand = step->operand;

    if (step->operation == KW_OP_INPUT) step->at_centre = box->centre[(int)step->value];
    else if (step->operation != KW_OP_CONSTANT)
      step->at_centre = Operate(step, steps[operand[0]].at_centre, steps[operand[1]].at_centre,
                                KwOperationCompares(step->operation) ? KW_WHOLE_LINE : steps[operand[2]].at_centre)
                            .value;
  }
}

static bool IsUndecided(const Step steps[], const Branch *branch)
{
  const Step *step = &steps[branch->step];

  return step->live && step->range.roughness != KW_SMOOTH &&
         (branch->periodic || KwIntervalHolds(steps[branch->argument.row[KW_OUT_VALUE]].range.value, 0));
}

/* List the levels of the undecided branches on which the result depends, and return their number. */
static PetscInt ListUndecided(KwEncloser encloser)
{
  Step *steps = encloser->steps;
  const int root = encloser->root.row[KW_OUT_VALUE];
  PetscInt count = 0;

  for (int s = 0; s <= root; s++) steps[s].live = s == root;
  if (steps[root].roughness == KW_SMOOTH) return 0;
  for (int s = root; s >= 0; s--)
    for (int i = 0; steps[s].live && i < KW_OPERANDS; i++)
      steps[steps[s].operand[i]].live |= !(steps[s].range.idle >> i & 1);
  for (const Branch *branch = encloser->branches; branch < encloser->branches + encloser->branch_count; branch++)
    encloser->level_undecided[branch->level] |= IsUndecided(steps, branch);
  for (int level = 0; level < encloser->level_count; level++) {
    if (encloser->level_undecided[level]) encloser->undecided[count++] = level;
    encloser->level_undecided[level] = false;
  }
  return count;
}

static bool CanTighten(const Step steps[], Function f)
{
  const Step *step = &steps[f.row[KW_OUT_VALUE]];

  return step->roughness != KW_JUMPING && step->operation != KW_OP_INPUT && !KwIntervalIsPoint(step->range.value);
}

static void Tighten(Step steps[], Function f, const Box *box)
{
  Step *step = &steps[f.row[KW_OUT_VALUE]];
  KwInterval form = step->at_centre;

  if (!CanTighten(steps, f) || form.maybe_nan) return;
  for (int d = 0; d < KW_MAX_DIM; d++) {
    const KwInterval slope = steps[f.row[KW_OUT_GRADIENT + d]].range.value;

    if (KwIntervalIsPoint(box->offset[d])) continue;
    if (slope.maybe_nan || KwIntervalIsUnbounded(slope)) return;
    form = KwIntervalAdd(form, KwIntervalMultiply(slope, box->offset[d]));
  }
  step->mean_value_form = KwIntervalWithBothZeros(form);
  step->range.value = KwIntervalClip(step->range.value, step->mean_value_form);
}

/* Returns whether that decided any branch. */
static bool TightenBranches(KwEncloser encloser, const Box *box)
{
  Step *steps = encloser->steps;
  bool decided = false;

  for (const Branch *branch = encloser->branches; branch < encloser->branches + encloser->branch_count; branch++) {
    if (!steps[branch->step].live || steps[branch->step].range.roughness == KW_SMOOTH) continue;
    Tighten(steps, branch->argument, box);
    decided = decided || RangeOf(steps, &steps[branch->step]).roughness < steps[branch->step].range.roughness;
  }
  return decided;
}

void KwEncloserRun(KwEncloser encloser, const KwInterval ranges[KW_INPUTS], KwEnclosureExtent extent,
                   KwEnclosure *enclosure)
{
  const Box box = ReadBox(encloser->reads, ranges);
  Step *steps = encloser->steps;

  for (int s = 0; s < encloser->first[KW_ENCLOSE_GRADIENT]; s++) steps[s].mean_value_form = KW_WHOLE_LINE;
  for (int pass = 1;; pass++) {
    RunStage(encloser, &box, KW_ENCLOSE_VALUE);
    enclosure->undecided_count = ListUndecided(encloser);
    const bool tighten = box.has_centre && (enclosure->undecided_count || CanTighten(steps, encloser->root));
    if (tighten || extent >= KW_ENCLOSE_GRADIENT) RunStage(encloser, &box, KW_ENCLOSE_GRADIENT);
    if (!tighten) break;
    if (pass == 1) RunAtCentre(encloser, &box);
    Tighten(steps, encloser->root, &box);
    if (!enclosure->undecided_count || pass == MOST_PASSES || !TightenBranches(encloser, &box)) break;
  }
  if (extent == KW_ENCLOSE_LAPLACIAN) RunStage(encloser, &box, KW_ENCLOSE_LAPLACIAN);
  for (int k = 0; k < KW_OUTPUTS; k++)
    enclosure->row[k] =
        StageOfRow(k) <= extent ? steps[encloser->root.row[k]].range.value : (KwInterval){-INFINITY, INFINITY, true};
  enclosure->roughness = steps[encloser->root.row[KW_OUT_VALUE]].roughness;
  enclosure->undecided = encloser->undecided;
}
