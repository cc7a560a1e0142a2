#include "io/options/foreign.h"

static const char uses_nan[] = "it would stop a sound run, since NaN stands for what is not known; data that are not "
                               "finite are reported without it";

/* Read when PETSc starts or ends. The list is closed, since no later test could find a misspelt one unused.
   -history, -log and -python are left out on purpose: whoever types them expects something else. */
static const KwOption global_options[] = {{"-log_view", .kind = KW_VALUE_VIEWER},
                                          {"-log_view_memory", .kind = KW_VALUE_FLAG},
                                          {"-log_sync", .kind = KW_VALUE_FLAG},
                                          {"-log_trace", .kind = KW_VALUE_VIEWER},
                                          {"-log_exclude", .kind = KW_VALUE_UNKNOWN},
                                          {"-log_threshold", .kind = KW_VALUE_REAL},
                                          {"-info", .kind = KW_VALUE_VIEWER},
                                          {"-get_total_flops", .kind = KW_VALUE_FLAG},
                                          {"-citations", .kind = KW_VALUE_VIEWER},
                                          {"-malloc_debug", .kind = KW_VALUE_FLAG},
                                          {"-malloc_dump", .kind = KW_VALUE_FLAG},
                                          {"-malloc_test", .kind = KW_VALUE_FLAG},
                                          {"-malloc_view", .kind = KW_VALUE_VIEWER},
                                          {"-malloc_view_threshold", .kind = KW_VALUE_REAL},
                                          {"-malloc_requested_size", .kind = KW_VALUE_FLAG},
                                          {"-memory_view", .kind = KW_VALUE_FLAG},
                                          {"-objects_dump", .kind = KW_VALUE_VIEWER},
                                          {"-options_left", .kind = KW_VALUE_FLAG},
                                          {"-options_view", .kind = KW_VALUE_FLAG},
                                          {"-options_monitor", .kind = KW_VALUE_FLAG},
                                          {"-skip_petscrc", .kind = KW_VALUE_FLAG},
                                          {"-fp_trap", .kind = KW_VALUE_FLAG, .refusal = uses_nan},
                                          {"-no_signal_handler", .kind = KW_VALUE_FLAG},
                                          {"-check_pointer_intensity", .kind = KW_VALUE_INTEGER, .high = 2},
                                          {"-on_error_abort", .kind = KW_VALUE_FLAG},
                                          {"-on_error_mpiabort", .kind = KW_VALUE_FLAG},
                                          {"-on_error_attach_debugger", .kind = KW_VALUE_VIEWER},
                                          {"-start_in_debugger", .kind = KW_VALUE_VIEWER},
                                          {"-stop_for_debugger", .kind = KW_VALUE_FLAG},
                                          {"-debugger_ranks", .kind = KW_VALUE_UNKNOWN},
                                          {"-debugger_pause", .kind = KW_VALUE_REAL},
                                          {"-debug_terminal", .kind = KW_VALUE_UNKNOWN},
                                          {"-display", .kind = KW_VALUE_UNKNOWN},
                                          {"-petsc_sleep", .kind = KW_VALUE_INTEGER},
                                          {"-use_gpu_aware_mpi", .kind = KW_VALUE_FLAG},
                                          {"-build_twosided", .kind = KW_VALUE_WORD},
                                          {0}};

/* The commonest options of solvers, with or without a prefix. The others pass unchecked. */
static const KwOption solver_options[] = {{"-ksp_type", .kind = KW_VALUE_WORD},
                                          {"-ksp_rtol", .kind = KW_VALUE_REAL, .high = 1},
                                          {"-ksp_atol", .kind = KW_VALUE_REAL},
                                          {"-ksp_divtol", .kind = KW_VALUE_REAL},
                                          {"-ksp_max_it", .kind = KW_VALUE_INTEGER},
                                          {"-ksp_norm_type", .kind = KW_VALUE_WORD},
                                          {"-ksp_pc_side", .kind = KW_VALUE_WORD},
                                          {"-ksp_gmres_restart", .kind = KW_VALUE_INTEGER, .low = 1},
                                          {"-ksp_initial_guess_nonzero", .kind = KW_VALUE_FLAG},
                                          {"-ksp_error_if_not_converged", .kind = KW_VALUE_FLAG},
                                          {"-ksp_monitor", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_monitor_true_residual", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_monitor_singular_value", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_converged_reason", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_view", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_view_mat", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_view_rhs", .kind = KW_VALUE_VIEWER},
                                          {"-ksp_view_solution", .kind = KW_VALUE_VIEWER},
                                          {"-pc_type", .kind = KW_VALUE_WORD},
                                          {"-pc_factor_levels", .kind = KW_VALUE_INTEGER},
                                          {"-pc_factor_fill", .kind = KW_VALUE_REAL},
                                          {"-pc_factor_shift_type", .kind = KW_VALUE_WORD},
                                          {"-pc_factor_shift_amount", .kind = KW_VALUE_REAL},
                                          {"-pc_factor_mat_solver_type", .kind = KW_VALUE_WORD},
                                          {"-pc_factor_mat_ordering_type", .kind = KW_VALUE_WORD},
                                          {"-pc_asm_overlap", .kind = KW_VALUE_INTEGER},
                                          {"-pc_sor_omega", .kind = KW_VALUE_REAL, .high = 2},
                                          {"-pc_gamg_type", .kind = KW_VALUE_WORD},
                                          {"-pc_gamg_threshold", .kind = KW_VALUE_UNKNOWN},
                                          {"-pc_hypre_type", .kind = KW_VALUE_WORD},
                                          {"-pc_hypre_boomeramg_strong_threshold", .kind = KW_VALUE_REAL, .high = 1},
                                          {"-mat_type", .kind = KW_VALUE_WORD},
                                          {"-mat_view", .kind = KW_VALUE_VIEWER},
                                          {"-vec_view", .kind = KW_VALUE_VIEWER},
                                          {0}};

static const char *const solver_prefixes[] = {"coarse_",    "dirichlet_", "sub_",    "mg_levels_",  "mg_coarse_",
                                              "redundant_", "telescope_", "esteig_", "fieldsplit_", NULL};
static const char *const class_prefixes[] = {"ksp_",      "pc_",   "mat_",        "matptap_",  "matmatmult_",
                                             "matstash_", "vec_",  "vecscatter_", "vecstash_", "sf_",
                                             "viewer_",   "draw_", "device_",     NULL};

static size_t MatchPrefix(const char *const prefixes[], const char text[])
{
  for (; *prefixes; prefixes++)
    if (!strncmp(text, *prefixes, strlen(*prefixes))) return strlen(*prefixes);
  return 0;
}

static const KwOption *Search(const KwOption table[], const char undashed[])
{
  for (; table->name; table++)
    if (!strcmp(table->name + 1, undashed)) return table;
  return NULL;
}

/* Of the inner solvers' prefixes: 4 for -sub_pc_type, 0 for -pc_type. */
static size_t PrefixLength(const char name[])
{
  const char *at = name + 1;

  for (size_t length; (length = MatchPrefix(solver_prefixes, at));) {
    at += length;
    at += strspn(at, "0123456789_"); /* the number of a level or a block */
  }
  return (size_t)(at - name - 1);
}

bool KwOptionIsGlobal(const char name[])
{
  return Search(global_options, name + 1);
}

bool KwOptionObserves(const char name[])
{
  return strstr(name, "view") || strstr(name, "monitor") || strstr(name, "converged_r") || strstr(name, "draw");
}

const KwOption *KwOptionOfPetsc(const char name[])
{
  static const KwOption unknown = {"", .kind = KW_VALUE_UNKNOWN};
  const char *rest = name + 1 + PrefixLength(name);
  const KwOption *known = KwOptionIsGlobal(name) ? Search(global_options, name + 1) : Search(solver_options, rest);

  if (known) return known;
  return MatchPrefix(class_prefixes, rest) ? &unknown : NULL;
}

void KwSuggestPetsc(KwSuggestion *suggestion)
{
  const int prefix = 1 + (int)PrefixLength(suggestion->misspelt);

  for (const KwOption *option = solver_options; option->name; option++) {
    char name[sizeof suggestion->name];
    (void)snprintf(name, sizeof name, "%.*s%s", prefix, suggestion->misspelt, option->name + 1);
    KwSuggest(suggestion, name);
  }
  for (const KwOption *option = global_options; option->name; option++) KwSuggest(suggestion, option->name);
}
