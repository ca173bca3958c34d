#include "host/settings.h"

#include "host/failure.h"
#include <math.h>
#include <string.h>

settings *settings_new(void) {
  return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}

void settings_set(settings *values, const char *key, const char *text) {
  g_hash_table_insert(values, g_strdup(key), g_strdup(text));
}

static void copy_entry(void *key, void *text, void *copy) { settings_set(copy, key, text); }

settings *settings_copy(const settings *values) {
  settings *copy = settings_new();
  g_hash_table_foreach((settings *)values, copy_entry, copy);
  return copy;
}

const char *settings_get(const settings *values, const char *key) {
  return values ? g_hash_table_lookup((settings *)values, key) : NULL;
}

char *option_domain(const rothe_option *option) {
  static const char *const nouns[] = {"a number", "an integer", "true or false", "one of", "text"};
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
                          void *member) {
  bool valid = true;
  if (option->type == ROTHE_CHOICE)
    return store_choice(option, key, text, member);
  if (option->type == ROTHE_TEXT) {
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
  return fail_at(dot ? dot + 1 : key, "%s must be %s, not '%s'", key, domain, text);
}

rothe_status options_fill(const rothe_option *options, const settings *values, const char *prefix,
                          void *state) {
  for (const rothe_option *option = options; option && option->name; option++) {
    g_autofree char *key = g_strconcat(prefix, option->name, NULL);
    const char *text = settings_get(values, key);
    if (text || option->initial)
      ROTHE_TRY(store(option, key, text ? text : option->initial, (char *)state + option->offset));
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
