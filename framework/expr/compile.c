/* Orders the nodes of a graph and gives them registers. */
#include "expr/calculus.h"
#include "expr/program.h"

typedef struct allocator {
  program *code;
  GHashTable *position; /* of each node in the order of evaluation */
  program_register *registers;
  int *last_use;
  GArray *spare; /* offsets of many-row registers that are no longer needed */
} allocator;

static int position_of(const allocator *plan, const expr *node) {
  return GPOINTER_TO_INT(g_hash_table_lookup(plan->position, node));
}

/* Inputs and constants are written before the run, so they cannot share a register. */
static program_register allocate(allocator *plan, const expr *node) {
  const bool varies = node->uses & VARIES_IN_CELL;
  program_register chosen = {node, plan->code->memory_rows * LANES, varies ? LANES : 0};
  if (varies && node->count > 0 && plan->spare->len > 0) {
    chosen.offset = g_array_index(plan->spare, size_t, plan->spare->len - 1);
    g_array_set_size(plan->spare, plan->spare->len - 1);
  } else {
    plan->code->memory_rows += varies ? plan->code->points : 1;
  }
  return chosen;
}

static void emit(allocator *plan, int position, program_register *operands) {
  const program_register result = plan->registers[position];
  plan->code->instructions[plan->code->instruction_count++] =
      (instruction){result.node->op, result, operands};
  for (int i = 0; i < result.node->count; i++) {
    const int source = position_of(plan, result.node->operands[i]);
    operands[i] = plan->registers[source];
    if (plan->last_use[source] == position && operands[i].step != 0) {
      g_array_append_val(plan->spare, operands[i].offset);
      plan->last_use[source] = -1;
    }
  }
}

/* Notes where each node is last read, and returns the number of operands in all. */
static size_t find_last_uses(allocator *plan, const GPtrArray *nodes) {
  size_t operands = 0;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    g_hash_table_insert(plan->position, (void *)node, GINT_TO_POINTER(n));
    for (int i = 0; i < node->count; i++)
      plan->last_use[position_of(plan, node->operands[i])] = (int)n;
    operands += node->count;
  }
  return operands;
}

program *program_compile(int count, const expr *const *outputs, int points) {
  g_autoptr(GPtrArray) nodes = expr_nodes(count, outputs);
  g_autoptr(GHashTable) position = g_hash_table_new(NULL, NULL);
  g_autoptr(GArray) spare = g_array_new(FALSE, FALSE, sizeof(size_t));
  g_autofree program_register *registers = g_new0(program_register, nodes->len + 1);
  g_autofree int *last_use = g_new0(int, nodes->len + 1);
  program *code = g_new0(program, 1);
  allocator plan = {code, position, registers, last_use, spare};

  *code = (program){.points = points,
                    .output_count = count,
                    .inputs = g_new(program_register, nodes->len + 1),
                    .constants = g_new(program_register, nodes->len + 1),
                    .outputs = g_new(program_register, count + 1),
                    .operands = g_new0(program_register, find_last_uses(&plan, nodes) + 4),
                    .instructions = g_new(instruction, nodes->len + 1)};
  for (int i = 0; i < count; i++)
    last_use[position_of(&plan, outputs[i])] = -1;

  program_register *operands = code->operands;
  for (guint n = 0; n < nodes->len; n++) {
    const expr *node = nodes->pdata[n];
    registers[n] = allocate(&plan, node);
    if (node->op == OP_CONSTANT)
      code->constants[code->constant_count++] = registers[n];
    else if (node->op == OP_VARIABLE)
      code->inputs[code->input_count++] = registers[n];
    else
      emit(&plan, (int)n, operands);
    operands += node->count;
    code->single_threaded |= node->op == OP_CALL;
  }
  for (int i = 0; i < count; i++)
    code->outputs[i] = registers[position_of(&plan, outputs[i])];
  return code;
}

void program_free(program *code) {
  if (!code)
    return;
  g_free(code->inputs);
  g_free(code->constants);
  g_free(code->outputs);
  g_free(code->operands);
  g_free(code->instructions);
  g_free(code);
}

double *program_memory(const program *code) {
  double *memory = lanes_new(code->memory_rows);
  for (int i = 0; i < code->constant_count; i++)
    for (int lane = 0; lane < LANES; lane++)
      memory[code->constants[i].offset + lane] = code->constants[i].node->value;
  return memory;
}
