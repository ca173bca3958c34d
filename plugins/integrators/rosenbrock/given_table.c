#include "given_table.h"

#include <glib.h>
#include <math.h>

enum { MOST = ROSENBROCK_MAX_STAGES };
typedef double triangle[MOST][MOST];

static rothe_status read_row(const char *name, const char *text, double row[MOST], int *count) {
  g_auto(GStrv) words = g_strsplit(text, ",", -1);
  for (*count = 0; words[*count]; ++*count) {
    char *word = g_strstrip(words[*count]), *end = NULL;
    if (*count == MOST)
      return rothe_fail(ROTHE_INVALID, "integrator.%s: a table has at most %d stages", name, MOST);
    row[*count] = g_ascii_strtod(word, &end);
    if (end == word || *end || !isfinite(row[*count]))
      return rothe_fail(ROTHE_INVALID, "integrator.%s must hold finite numbers, not '%s'", name,
                        word);
  }
  return ROTHE_OK;
}

static rothe_status read_vector(const char *name, const char *text, int stages, double row[MOST]) {
  int count = 0;
  ROTHE_TRY(read_row(name, text, row, &count));
  if (count != stages)
    return rothe_fail(ROTHE_INVALID, "integrator.%s must have %d numbers, as m has, not %d", name,
                      stages, count);
  return ROTHE_OK;
}

/* The first stage's row, which is empty, may be left out, and rows may be padded with zeros. */
static rothe_status read_triangle(const char *name, const char *text, int stages, triangle rows) {
  g_auto(GStrv) lines = g_strsplit(text ? text : "", ";", -1);
  const int first = stages - (int)g_strv_length(lines);
  if (first != 0 && first != 1)
    return rothe_fail(ROTHE_INVALID, "integrator.%s must be a list of %d rows, one a stage, not %d",
                      name, stages, stages - first);
  for (int i = first; i < stages; i++) {
    int count = 0;
    ROTHE_TRY(read_row(name, lines[i - first], rows[i], &count));
    while (count > i && rows[i][count - 1] == 0)
      count--;
    if (count != i)
      return rothe_fail(ROTHE_INVALID,
                        "integrator.%s must have %d number%s for stage %d, one for each earlier "
                        "stage, not %d",
                        name, i, i == 1 ? "" : "s", i + 1, count);
  }
  return ROTHE_OK;
}

/* out = Gamma x, where the inverse of Gamma is I / gamma - C. */
static void apply_gamma(const rosenbrock_table *table, const double *x, double *out) {
  for (int i = 0; i < table->stages; i++) {
    out[i] = table->gamma * x[i];
    for (int j = 0; j < i; j++)
      out[i] += table->gamma * table->C[i][j] * out[j];
  }
}

static double dot(int count, const double *x, const double *y) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += x[i] * y[i];
  return sum;
}

/* A tree of the order conditions: the Taylor coefficients that it has in the stages, and in their
   arguments. */
typedef struct tree {
  double stage[MOST], argument[MOST];
} tree;

/* The tree whose root has these children. An only child also enters through J. */
static tree graft(const rosenbrock_table *table, int count, const tree *const *children) {
  double right[MOST];
  tree grown;
  for (int i = 0; i < table->stages; i++) {
    right[i] = 1;
    for (int k = 0; k < count; k++)
      right[i] *= children[k]->argument[i];
    right[i] += count == 1 ? children[0]->stage[i] : 0;
  }
  apply_gamma(table, right, grown.stage);
  for (int i = 0; i < table->stages; i++)
    grown.argument[i] = dot(i, table->a[i], grown.stage);
  return grown;
}

int given_table_order(const rosenbrock_table *table, const double *weights) {
  static const struct {
    int order, density, count, children[3];
  } shapes[] = {{1, 1, 0, {0}},       {2, 2, 1, {0}},    {3, 3, 2, {0, 0}}, {3, 6, 1, {1}},
                {4, 4, 3, {0, 0, 0}}, {4, 8, 2, {0, 1}}, {4, 12, 1, {2}},   {4, 24, 1, {3}}};
  tree trees[G_N_ELEMENTS(shapes)];
  for (size_t k = 0; k < G_N_ELEMENTS(shapes); k++) {
    const int *of = shapes[k].children;
    trees[k] = graft(table, shapes[k].count,
                     (const tree *[]){trees + of[0], trees + of[1], trees + of[2]});
    if (!(fabs(dot(table->stages, weights, trees[k].stage) * shapes[k].density - 1) < 1e-6))
      return shapes[k].order - 1;
  }
  return 4;
}

/* Time is the solution of t' = 1, which gives c and d. */
static rothe_status read_times(const given_options *given, rosenbrock_table *table) {
  const tree root = graft(table, 0, NULL);
  for (int i = 0; i < table->stages; i++) {
    table->c[i] = root.argument[i];
    table->d[i] = root.stage[i];
  }
  if (given->c)
    ROTHE_TRY(read_vector("c", given->c, table->stages, table->c));
  return given->d ? read_vector("d", given->d, table->stages, table->d) : ROTHE_OK;
}

static rothe_status read_weights(const given_options *given, rosenbrock_table *table) {
  const char *missing = !given->m            ? "m"
                        : !given->m_embedded ? "m_embedded"
                        : given->gamma == 0  ? "gamma"
                                             : NULL;
  if (missing)
    return rothe_fail(ROTHE_INVALID, "the Rosenbrock table lacks integrator.%s", missing);
  ROTHE_TRY(read_row("m", given->m, table->m, &table->stages));
  ROTHE_TRY(read_vector("m_embedded", given->m_embedded, table->stages, table->m_embedded));
  for (int i = 0; i < table->stages; i++)
    if (table->m[i] != table->m_embedded[i])
      return ROTHE_OK;
  return rothe_fail(ROTHE_INVALID, "integrator.m_embedded equals m, so no error can be estimated");
}

rothe_status given_table_read(const given_options *given, rosenbrock_table *table) {
  if (given->gamma == 0 && !given->a && !given->C && !given->c && !given->d && !given->m &&
      !given->m_embedded && !given->order && !given->embedded_order) {
    *table = ros3pl_table;
    return ROTHE_OK;
  }
  *table = (rosenbrock_table){.gamma = given->gamma};
  ROTHE_TRY(read_weights(given, table));
  ROTHE_TRY(read_triangle("a", given->a, table->stages, table->a));
  ROTHE_TRY(read_triangle("C", given->C, table->stages, table->C));
  ROTHE_TRY(read_times(given, table));
  const int order = given_table_order(table, table->m);
  const int embedded = given_table_order(table, table->m_embedded);
  if (order == 0)
    return rothe_fail(
        ROTHE_INVALID,
        "the Rosenbrock table does not even solve u' = 1 to six digits; it must be in "
        "the form that `rothe help rosenbrock` shows");
  table->order = given->order ? given->order : order;
  table->embedded_order = given->embedded_order ? given->embedded_order
                          : embedded < 4        ? embedded
                                                : MAX(table->order - 1, 4);
  return ROTHE_OK;
}
