/* The integrator `rosenbrock`, whose table is given as options. */
#include "given_table.h"

typedef struct given {
  rosenbrock engine;
  given_options options;
  rosenbrock_table table;
} given;

static void compare_order(const given *self, const rothe_context *context, const char *name,
                          const double *weights, int declared) {
  const int met = given_table_order(&self->table, weights);
  if (met < declared && met < 4)
    rothe_notice(context, "the Rosenbrock table with %s meets the conditions of order %d, not %d",
                 name, met, declared);
}

static rothe_status create(void *state, rothe_context *context) {
  given *self = state;
  ROTHE_TRY(given_table_read(&self->options, &self->table));
  compare_order(self, context, "m", self->table.m, self->table.order);
  compare_order(self, context, "m_embedded", self->table.m_embedded, self->table.embedded_order);
  return rosenbrock_create(&self->engine, context, &self->table);
}

#define AT(member) offsetof(given, options.member)

static const rothe_option options[] = {
    {"gamma", ROTHE_NUMBER, AT(gamma), NULL,
     "in (M / (gamma tau) - J) U_i = F(t + c_i tau, u + sum a_ij U_j) + M sum C_ij U_j / tau + "
     "d_i tau F_t",
     .least = 1e-3, .most = 1e3},
    {"a", ROTHE_TEXT, AT(a), .help = "a row for each stage, as {{}, {1}, {2, 3}} or ;1;2,3"},
    {"C", ROTHE_TEXT, AT(C), .help = "rows like those of a"},
    {"c", ROTHE_TEXT, AT(c), .help = "a number for each stage; by default from a and C"},
    {"d", ROTHE_TEXT, AT(d), .help = "a number for each stage; by default from C"},
    {"m", ROTHE_TEXT, AT(m), .help = "the new solution is u + sum m_i U_i"},
    {"m_embedded", ROTHE_TEXT, AT(m_embedded), .help = "the same for the error estimate"},
    {"order", ROTHE_INTEGER, AT(order), NULL, "by default from the order conditions, up to 4",
     .least = 1, .most = 8},
    {"embedded_order", ROTHE_INTEGER, AT(embedded_order), NULL,
     "by default from the order conditions", .least = 1, .most = 8},
    {0}};

ROTHE_API const rothe_integrator rothe_plugin_entry = {
    .plugin = {ROTHE_DESCRIBE(rothe_integrator, ROTHE_INTEGRATOR, "rosenbrock"),
               .summary = "Rosenbrock, from a table in the script; ROS3PL without one",
               .options = options, .state_size = sizeof(given), .create = create},
    .order = 3,
    .handles = ROTHE_SINGULAR_MASS,
    .attempt = rosenbrock_attempt,
    .interpolate = rosenbrock_interpolate};
