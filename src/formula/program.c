#include "formula/program.h"

enum { CACHE_NUMBERS = 3072, MIN_BLOCK = 2 * KW_GROUP, MAX_BLOCK = 256, NEVER = INT_MAX };

struct KwProgram_ {
  int block; /* points in a row */
  int count;
  KwInstruction *instructions;
  double *input[KW_INPUTS];         /* NULL if not read */
  const double *output[KW_OUTPUTS]; /* NULL if not wanted */
  bool output_is_constant[KW_OUTPUTS];
  double *memory;
};

typedef struct {
  KwExpr last_use; /* 0 for dead code, NEVER for an output */
  int place;       /* among the rows, or among the constants */
} Usage;

typedef struct {
  const KwGraph *graph;
  Usage *usage;   /* of each node */
  int *free_rows; /* a stack */
  int free_count, row_count, constant_count, instruction_count;
} Plan;

static bool IsComputed(const Plan *plan, KwExpr expr)
{
  const KwOperation operation = plan->graph->nodes[expr].operation;

  return plan->usage[expr].last_use && operation != KW_OP_CONSTANT && operation != KW_OP_INPUT;
}

static void FindLastUses(Plan *plan)
{
  for (KwExpr expr = plan->graph->count - 1; expr >= 0; expr--) {
    if (!IsComputed(plan, expr)) continue;
    plan->instruction_count++;
    for (int i = 0; i < KW_OPERANDS; i++) {
      Usage *operand = &plan->usage[plan->graph->nodes[expr].operand[i]];
      operand->last_use = PetscMax(operand->last_use, expr);
    }
  }
}

static void FreeOperands(Plan *plan, KwExpr expr)
{
  for (int i = 0; i < KW_OPERANDS; i++) {
    const KwExpr operand = plan->graph->nodes[expr].operand[i];

    if (plan->usage[operand].last_use != expr || KwGraphIsConstant(plan->graph, operand)) continue;
    plan->free_rows[plan->free_count++] = plan->usage[operand].place;
    plan->usage[operand].last_use = NEVER; /* not twice, in x + x */
  }
}

static void AssignPlaces(Plan *plan)
{
  for (KwExpr expr = 0; expr < plan->graph->count; expr++) {
    Usage *usage = &plan->usage[expr];

    if (IsComputed(plan, expr)) {
      FreeOperands(plan, expr);
      usage->place = plan->free_count ? plan->free_rows[--plan->free_count] : plan->row_count++;
    } else if (usage->last_use) {
      /* Inputs are loaded before the first instruction, so they cannot take over a row. */
      usage->place = KwGraphIsConstant(plan->graph, expr) ? plan->constant_count++ : plan->row_count++;
    }
  }
}

static double *Address(const Plan *plan, KwProgram program, KwExpr expr)
{
  const uintptr_t line = KW_GROUP * sizeof(double);
  double *constants = program->memory + (line - (uintptr_t)program->memory % line) / sizeof(double);
  const size_t place = plan->usage[expr].place;

  if (KwGraphIsConstant(plan->graph, expr)) return constants + place * KW_GROUP;
  return constants + (size_t)plan->constant_count * KW_GROUP + place * program->block;
}

static void Emit(const Plan *plan, KwProgram program, KwExpr expr)
{
  const KwNode node = plan->graph->nodes[expr];
  double *result = Address(plan, program, expr);

  if (node.operation == KW_OP_CONSTANT) {
    for (int lane = 0; lane < KW_GROUP; lane++) result[lane] = node.value;
  } else if (node.operation == KW_OP_INPUT) {
    program->input[(int)node.value] = result;
  } else {
    KwInstruction *instruction = &program->instructions[program->count++];

    *instruction = (KwInstruction){.operation = node.operation, .result = result, .lookup = node.lookup};
    for (int i = 0; i < KW_OPERANDS; i++) {
      instruction->operand[i] = Address(plan, program, node.operand[i]);
      instruction->step[i] = KwGraphIsConstant(plan->graph, node.operand[i]) ? 0 : KW_GROUP;
    }
  }
}

static PetscErrorCode Compile(Plan *plan, const KwExpr exprs[KW_OUTPUTS], unsigned wanted, KwProgram program)
{
  PetscCall(PetscCalloc1(plan->graph->count, &plan->usage));
  PetscCall(PetscMalloc1(plan->graph->count, &plan->free_rows));
  for (int k = 0; k < KW_OUTPUTS; k++)
    if (wanted >> k & 1) plan->usage[exprs[k]].last_use = NEVER;
  FindLastUses(plan);
  AssignPlaces(plan);

  const int fitting = CACHE_NUMBERS / PetscMax(plan->row_count, 1) / KW_GROUP * KW_GROUP;
  program->block = PetscClipInterval(fitting, MIN_BLOCK, MAX_BLOCK);
  const size_t size = (size_t)(plan->constant_count + 1) * KW_GROUP + (size_t)plan->row_count * program->block;
  PetscCall(PetscMalloc1(size, &program->memory));
  PetscCall(PetscMalloc1(plan->instruction_count + 1, &program->instructions));
  for (KwExpr expr = 0; expr < plan->graph->count; expr++)
    if (plan->usage[expr].last_use) Emit(plan, program, expr);
  for (int k = 0; k < KW_OUTPUTS; k++) {
    if (!(wanted >> k & 1)) continue;
    program->output[k] = Address(plan, program, exprs[k]);
    program->output_is_constant[k] = KwGraphIsConstant(plan->graph, exprs[k]);
  }
  return 0;
}

PetscErrorCode KwProgramCreate(const KwGraph *graph, const KwExpr exprs[KW_OUTPUTS], unsigned wanted,
                               KwProgram *program)
{
  Plan plan = {.graph = graph};

  PetscCall(PetscNew(program));
  const PetscErrorCode status = Compile(&plan, exprs, wanted, *program);
  PetscCall(PetscFree(plan.usage));
  PetscCall(PetscFree(plan.free_rows));
  if (status) PetscCall(KwProgramDestroy(program));
  return status;
}

PetscErrorCode KwProgramDestroy(KwProgram *program)
{
  if (!*program) return 0;
  PetscCall(PetscFree((*program)->instructions));
  PetscCall(PetscFree((*program)->memory));
  PetscCall(PetscFree(*program));
  return 0;
}

static void Fill(double row[], int n, double value)
{
  for (int i = 0; i < n; i++) row[i] = value;
}

static void RunBlock(KwProgram program, PetscInt first, int n, const PetscReal *const in[], PetscReal *const out[])
{
  const int padded = (n + KW_GROUP - 1) / KW_GROUP * KW_GROUP;

  for (int k = 0; k < KW_INPUTS; k++) {
    if (!program->input[k]) continue;
    memcpy(program->input[k], in[k] + first, n * sizeof(double));
    /* Repeat a real point: a made-up one might send the functions down their slow paths. */
    Fill(program->input[k] + n, padded - n, in[k][first]);
  }
  KwExecute(program->count, program->instructions, padded);
  for (int k = 0; k < KW_OUTPUTS; k++) {
    if (!program->output[k]) continue;
    if (program->output_is_constant[k]) Fill(out[k] + first, n, *program->output[k]);
    else memcpy(out[k] + first, program->output[k], n * sizeof(double));
  }
}

PetscErrorCode KwProgramRun(KwProgram program, PetscInt n, const PetscReal *const in[KW_INPUTS],
                            PetscReal *const out[KW_OUTPUTS])
{
  for (int k = 0; k < KW_INPUTS; k++)
    PetscCheck(!program->input[k] || in[k], PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The formula needs input row %d", k);
  for (PetscInt first = 0; first < n;) {
    const int size = (int)PetscMin(n - first, program->block);

    RunBlock(program, first, size, in, out);
    first += size;
  }
  return 0;
}
