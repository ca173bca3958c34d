#include "host/settings.h"

#include "base/failure.h"
#include <math.h>
#include <string.h>

typedef struct setting {
  rothe_function *function;
  char text[];
} setting;

settings *settings_new(void) {
  return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}

static void insert(settings *values, const char *key, const char *text, rothe_function *function) {
  const size_t bytes = strlen(text) + 1;
  setting *added = g_malloc(sizeof *added + bytes);
  added->function = function;
  memcpy(added->text, text, bytes);
  g_hash_table_insert(values, g_strdup(key), added);
}

void settings_set(settings *values, const char *key, const char *text) {
  insert(values, key, text, NULL);
}

void settings_set_function(settings *values, const char *key, rothe_function *function) {
  insert(values, key, "function", function);
}

static void copy_entry(void *key, void *value, void *copy) {
  const setting *held = value;
  insert(copy, key, held->text, held->function);
}

settings *settings_copy(const settings *values) {
  settings *copy = settings_new();
  g_hash_table_foreach((settings *)values, copy_entry, copy);
  return copy;
}

static const setting *find(const settings *values, const char *key) {
  return values ? g_hash_table_lookup((settings *)values, key) : NULL;
}

const char *settings_get(const settings *values, const char *key) {
  const setting *held = find(values, key);
  return held ? held->text : NULL;
}

rothe_status rothe_call(rothe_function *function, const rothe_argument *arguments,
                        const rothe_option *wanted, void *results, int count) {
  return function->call(function, arguments, wanted, results, count);
}

char *option_domain(const rothe_option *option) {
  static const char *const nouns[] = {[ROTHE_NUMBER] = "a number",
                                      [ROTHE_INTEGER] = "an integer",
                                      [ROTHE_BOOLEAN] = "true or false",
                                      [ROTHE_CHOICE] = "one of",
                                      [ROTHE_TEXT] = "text",
                                      [ROTHE_FUNCTION] = "a function"};
  const char *noun = nouns[option->type];
  if (option->type == ROTHE_CHOICE)
    return g_strdup_printf("%s: %s", noun, option->choices);
  if (option->least == 0 && option->most == 0)
    return g_strdup(noun);
  if (isinf(option->most))
    return g_strdup_printf("%s of at least %g", noun, option->least);
  return g_strdup_printf("%s from %g to %g", noun, option->least, option->most);
}

static rothe_status store_choice(const rothe_option *option, const char *key, const char *text,
                                 int *member) {
  g_auto(GStrv) choices = g_strsplit(option->choices, " ", -1);
  for (*member = 0; choices[*member]; ++*member)
    if (strcmp(choices[*member], text) == 0)
      return ROTHE_OK;
  return fail_unknown(key, text, (const char *const *)choices);
}

static bool store_number(const rothe_option *option, const char *text, void *member) {
  char *end = NULL;
  const double value = g_ascii_strtod(text, &end);
  const bool bounded = option->least != 0 || option->most != 0;
  if (end == text || *end || isnan(value) ||
      (bounded && (value < option->least || value > option->most)))
    return false;
  if (option->type == ROTHE_NUMBER)
    *(double *)member = value;
  else if (value == rint(value) && fabs(value) <= G_MAXINT)
    *(int *)member = (int)value;
  else
    return false;
  return true;
}

static rothe_status store(const rothe_option *option, const char *key, const char *text,
                          rothe_function *function, void *member) {
  bool valid = true;
  if (function || option->type == ROTHE_FUNCTION) {
    valid = function && option->type == ROTHE_FUNCTION;
    if (valid)
      *(rothe_function **)member = function;
  } else if (option->type == ROTHE_CHOICE) {
    return store_choice(option, key, text, member);
  } else if (option->type == ROTHE_TEXT) {
    *(const char **)member = text;
  } else if (option->type == ROTHE_BOOLEAN) {
    *(bool *)member = strcmp(text, "true") == 0;
    valid = *(bool *)member || strcmp(text, "false") == 0;
  } else {
    valid = store_number(option, text, member);
  }
  if (valid)
    return ROTHE_OK;
  g_autofree char *domain = option_domain(option);
  const char *dot = strrchr(key, '.');
  g_autofree char *given = function ? g_strdup("a function") : g_strdup_printf("'%s'", text);
  return fail_at(dot ? dot + 1 : key, "%s must be %s, not %s", key, domain, given);
}

rothe_status options_fill(const rothe_option *options, const settings *values, const char *prefix,
                          void *state) {
  for (const rothe_option *option = options; option && option->name; option++) {
    g_autofree char *key = g_strconcat(prefix, option->name, NULL);
    const setting *held = find(values, key);
    if (held || option->initial)
      ROTHE_TRY(store(option, key, held ? held->text : option->initial,
                      held ? held->function : NULL, (char *)state + option->offset));
  }
  return ROTHE_OK;
}

rothe_status options_check_keys(const rothe_option *options, const settings *values,
                                const char *prefix, const char *owner) {
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  for (const rothe_option *option = options; option && option->name; option++)
    g_ptr_array_add(names, (void *)option->name);
  g_autofree const char **keys =
      (const char **)g_hash_table_get_keys_as_array((settings *)values, NULL);
  for (const char **key = keys; *key; key++)
    if (g_str_has_prefix(*key, prefix) &&
        !g_strv_contains(names_of(names), *key + strlen(prefix))) {
      g_autofree char *what = g_strconcat(owner, " option", NULL);
      return fail_unknown(what, *key + strlen(prefix), names_of(names));
    }
  return ROTHE_OK;
}
