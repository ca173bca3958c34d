/* Settings as the user gave them: text values under flat keys such as "integrator.degree". */
#ifndef HOST_SETTINGS_H
#define HOST_SETTINGS_H

#include <glib.h>
#include <rothe/plugin.h>

typedef GHashTable settings;

/* Whoever runs the script embeds this in what it needs for a call. */
struct rothe_function {
  rothe_status (*call)(rothe_function *function, const rothe_argument *arguments,
                       const rothe_option *wanted, void *results, int count);
};

settings *settings_new(void);
settings *settings_copy(const settings *values);
void settings_set(settings *values, const char *key, const char *text);
/* The function must outlive `values` and their copies. Its text is "function". */
void settings_set_function(settings *values, const char *key, rothe_function *function);
/* The text under a key, or null. */
const char *settings_get(const settings *values, const char *key);

/* Stores every option in `state`: the text under `prefix` + its name, or else its default. `values`
   may be null. Text options point into `values`. */
rothe_status options_fill(const rothe_option *options, const settings *values, const char *prefix,
                          void *state);

/* Refuses a key that starts with `prefix` and does not go on with an option's name. */
rothe_status options_check_keys(const rothe_option *options, const settings *values,
                                const char *prefix, const char *owner);

/* What an option accepts, as in "an integer from 1 to 5". The caller frees it. */
char *option_domain(const rothe_option *option);

#endif
