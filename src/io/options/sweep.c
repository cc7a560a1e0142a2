#include "io/options/sweep.h"

#include "io/options/values.h"
#include "io/options/words.h"

/* Copy a value up to a '/' outside parentheses, or one in quotes, where a doubled quote stands for itself.
   Returns where it ends, or NULL. */
static const char *CopyValue(const char *in, char *out)
{
  in += strspn(in, KW_BLANKS);
  if (*in == '\'' || *in == '"') {
    const char quote = *in++;
    for (; *in && (*in != quote || in[1] == quote); in += 1 + (*in == quote)) *out++ = *in;
    if (!*in++) return NULL;
    in += strspn(in, KW_BLANKS);
  } else {
    const char *start = out;
    for (long depth = 0; *in && (*in != '/' || depth > 0); *out++ = *in++) depth += (*in == '(') - (*in == ')');
    while (out > start && out[-1] == ' ') out--;
  }
  *out = '\0';
  return !*in || *in == '/' ? in : NULL;
}

static char *AppendValue(char *out, const char value[])
{
  if (!strpbrk(value, "/'\"()")) return stpcpy(out, value);
  *out++ = '\'';
  for (; *value; value++) {
    if (*value == '\'') *out++ = '\'';
    *out++ = *value;
  }
  return stpcpy(out, "'");
}

static const char *WritePlan(KwSettings settings, const KwSweepPlan *plan)
{
  size_t size = strlen(plan->name) + 1;

  for (PetscInt run = 0; run < plan->count; run++) size += 2 * strlen(plan->values[run]) + 3;
  char *text = KwSettingsAllocate(settings, size), *out = stpcpy(text, plan->name + 1);
  for (PetscInt run = 0; run < plan->count; run++) out = AppendValue(stpcpy(out, run ? "/" : "="), plan->values[run]);
  return text;
}

static bool ReadValues(const KwReader *reader, const KwOption *option, const char *at, KwSweepPlan *plan)
{
  char *buffer = KwSettingsAllocate(reader->settings, strlen(at) + 1);

  do {
    if (plan->count == KW_MAX_SWEEP_RUNS) return KwReaderFail(reader, "more than %d values", KW_MAX_SWEEP_RUNS);
    if (!(at = CopyValue(at, buffer))) return KwReaderFail(reader, "quotes must enclose a whole value");
    const char *value = KwCleanValue(reader, option, buffer);
    if (!value) return false;
    for (PetscInt run = 0; run < plan->count; run++)
      if (!strcmp(plan->values[run], value)) return KwReaderFail(reader, "%.60s is listed twice", value);
    plan->values[plan->count++] = value;
  } while (*at++);
  return true;
}

const char *KwCleanSweep(const KwReader *reader, const char value[], const KwSweepPlan **plan)
{
  KwSettings settings = reader->settings;
  KwKey key;

  if (!KwScanKey(value, &key) || !key.separated)
    return KwReaderReject(reader, "\"%.60s\" is not NAME=V1/V2/..., such as space_degree=2/3/4", value);
  const KwOption *option = KwReaderLookUp(reader, key.name);
  if (!option) return NULL;
  if (option->unswept || KwOptionIsCommand(option) || KwOptionIsGlobal(key.name))
    return KwReaderReject(reader, "%s cannot be swept", key.name);

  KwSweepPlan *runs = KwSettingsAllocate(settings, sizeof *runs);
  KwReader about_values = *reader;
  runs->name = KwSettingsFormat(settings, "%s", key.name);
  about_values.subject = KwSettingsFormat(settings, "-sweep: %s", key.name);
  *plan = runs;
  return ReadValues(&about_values, option, key.rest, runs) ? WritePlan(settings, runs) : NULL;
}
