#include "global/goals.h"

#include "base/failure.h"
#include <math.h>
#include <string.h>

#define PREFIX "goals."

static const rothe_option tolerances[] = {
    {"", ROTHE_NUMBER, offsetof(goal, relative), NULL, "relative", .least = 1e-14, .most = 1},
    {".relative", ROTHE_NUMBER, offsetof(goal, relative), NULL, "relative", .most = 1},
    {".absolute", ROTHE_NUMBER, offsetof(goal, absolute), NULL, "absolute", .most = INFINITY},
    {0}};

/* A name may hold a dot itself, so each key is matched against all that could be meant. */
static rothe_status check_key(const char *key, GPtrArray *names) {
  for (guint k = 0; k < names->len; k++)
    for (const rothe_option *option = tolerances; option->name; option++) {
      g_autofree char *valid = g_strconcat(PREFIX, names->pdata[k], option->name, NULL);
      if (strcmp(key, valid) == 0)
        return ROTHE_OK;
    }
  g_auto(GStrv) words = g_strsplit(key + strlen(PREFIX), ".", 2);
  if (words[0] && words[1] && g_strv_contains(names_of(names), words[0]))
    return fail_unknown("key of a goal", words[1], (const char *[]){"absolute", "relative", NULL});
  return fail_unknown("probe, integral or value", words[0] ? words[0] : "", names_of(names));
}

static bool is_named(const settings *values, const char *prefix) {
  for (const rothe_option *option = tolerances; option->name; option++) {
    g_autofree char *key = g_strconcat(prefix, option->name, NULL);
    if (settings_get(values, key))
      return true;
  }
  return false;
}

rothe_status goals_read(const settings *values, const problem *stated, GArray **goals) {
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  g_autofree const char **keys =
      (const char **)g_hash_table_get_keys_as_array((settings *)values, NULL);
  *goals = g_array_new(FALSE, FALSE, sizeof(goal));
  for (guint k = 0; k < stated->observables->len; k++)
    g_ptr_array_add(names, (void *)g_array_index(stated->observables, observable, k).name);
  for (const char **key = keys; *key; key++)
    if (g_str_has_prefix(*key, PREFIX))
      ROTHE_TRY(check_key(*key, names));
  for (guint k = 0; k < names->len; k++) {
    g_autofree char *prefix = g_strconcat(PREFIX, names->pdata[k], NULL);
    goal wanted = {.observable = k};
    if (!is_named(values, prefix))
      continue;
    ROTHE_TRY(options_fill(tolerances, values, prefix, &wanted));
    if (wanted.absolute + wanted.relative == 0)
      return fail_at("goals", "the goal for %s cannot be 0", (const char *)names->pdata[k]);
    g_array_append_val(*goals, wanted);
  }
  return ROTHE_OK;
}

void goals_weigh(const GArray *goals, const error_bar *bars, double ratios[ERROR_PARTS]) {
  for (guint k = 0; k < goals->len; k++) {
    const goal *wanted = &g_array_index(goals, goal, k);
    const error_bar *bar = &bars[wanted->observable];
    for (int part = 0; part < ERROR_PARTS; part++)
      ratios[part] =
          fmax(ratios[part], error_ratio(bar->parts[part],
                                         wanted->absolute + wanted->relative * fabs(bar->value)));
  }
}
