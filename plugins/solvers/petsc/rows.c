#include "rows.h"

#include <glib.h>

MPI_Comm rows_communicator(const rothe_matrix *a) {
  return a->space->share ? MPI_Comm_f2c(a->space->share->communicator) : MPI_COMM_SELF;
}

int own_rows(const rothe_matrix *a) {
  return a->space->share ? a->space->share->own_dofs * a->space->fields : a->rows;
}

rothe_matrix rows_overlapping(const rothe_matrix *a, rothe_space *space) {
  rothe_matrix block = *a;
  *space = *a->space;
  space->size = sizeof *space;
  space->share = NULL;
  block.size = sizeof block;
  block.space = space;
  return block;
}

static PetscInt number_of(const rothe_matrix *a, int row) {
  const rothe_share *share = a->space->share;
  const int fields = a->space->fields;
  if (!share)
    return row;
  return fields == 1 ? share->numbers[row]
                     : (PetscInt)share->numbers[row / fields] * fields + row % fields;
}

/* `inside` and `outside` count each row's entries in the rank's own columns and in the others. */
static PetscErrorCode create(const rothe_matrix *a, PetscInt columns, const PetscInt *inside,
                             const PetscInt *outside, Mat *result) {
  PetscCall(MatCreate(rows_communicator(a), result));
  PetscCall(MatSetSizes(*result, own_rows(a), columns, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetBlockSizes(*result, a->space->fields, a->space->fields));
  PetscCall(MatSetType(*result, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*result, 0, inside));
  PetscCall(MatMPIAIJSetPreallocation(*result, 0, inside, 0, outside));
  return MatSetOption(*result, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE);
}

static PetscErrorCode assemble(Mat target) {
  PetscCall(MatAssemblyBegin(target, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(target, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode rows_create(const rothe_matrix *a, Mat *result) {
  const int own = own_rows(a);
  g_autofree PetscInt *inside = g_new0(PetscInt, own);
  g_autofree PetscInt *outside = g_new0(PetscInt, own);
  for (int row = 0; row < own; row++)
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++)
      (a->column[k] < own ? inside : outside)[row]++;
  return create(a, own, inside, outside, result);
}

static const char order_key[] = "rothe_order";

PetscErrorCode rows_order_backwards(Mat a, MatOrderingType type G_GNUC_UNUSED, IS *rows,
                                    IS *columns) {
  PetscObject attached = NULL;
  PetscInt count = 0;
  PetscCall(MatGetLocalSize(a, &count, NULL));
  PetscCall(PetscObjectQuery((PetscObject)a, order_key, &attached));
  PetscCall(attached ? ISDuplicate((IS)attached, rows)
                     : ISCreateStride(PETSC_COMM_SELF, count, count - 1, -1, rows));
  return ISDuplicate(*rows, columns);
}

PetscErrorCode rows_attach_order(const rothe_matrix *a, Mat block) {
  g_autofree PetscInt *keys = g_new(PetscInt, a->rows);
  g_autofree PetscInt *rows = g_new(PetscInt, a->rows);
  IS order = NULL;
  for (int row = 0; row < a->rows; row++) {
    keys[row] = -number_of(a, row);
    rows[row] = row;
  }
  PetscCall(PetscIntSortSemiOrderedWithArray(a->rows, keys, rows));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, a->rows, rows, PETSC_COPY_VALUES, &order));
  PetscCall(PetscObjectCompose((PetscObject)block, order_key, (PetscObject)order));
  return ISDestroy(&order);
}

PetscErrorCode rows_fill(const rothe_matrix *a, const bool *left_out, Mat target) {
  const double sign = copysign(1, a->alpha[1]);
  int longest = 0;
  for (int row = 0; row < own_rows(a); row++)
    longest = MAX(longest, a->row_start[row + 1] - a->row_start[row]);
  g_autofree PetscInt *columns = g_new(PetscInt, longest);
  g_autofree PetscScalar *values = g_new(PetscScalar, longest);
  for (int row = 0; row < own_rows(a); row++) {
    const int first = a->row_start[row], count = a->row_start[row + 1] - first;
    const PetscInt number = number_of(a, row);
    for (int k = 0; k < count; k++) {
      columns[k] = number_of(a, a->column[first + k]);
      values[k] = a->values[first + k] + (a->imaginary ? sign * a->imaginary[first + k] : 0);
      values[k] = left_out[row] ? columns[k] == number : values[k];
    }
    PetscCall(MatSetValues(target, 1, &number, count, columns, values, INSERT_VALUES));
  }
  return assemble(target);
}

PetscErrorCode rows_linear_injection(const rothe_matrix *a, Mat *result) {
  const int own = own_rows(a);
  g_autofree PetscInt *linear = g_new0(PetscInt, own);
  PetscInt count = 0, column = 0;
  for (int row = 0; row < own; row++) {
    linear[row] = a->space->dof_degree[row / a->space->fields] == 1;
    count += linear[row];
  }
  PetscCall(create(a, count, linear, NULL, result));
  PetscCall(MatGetOwnershipRangeColumn(*result, &column, NULL));
  for (int row = 0; row < own; row++)
    if (linear[row])
      PetscCall(MatSetValue(*result, number_of(a, row), column++, 1, INSERT_VALUES));
  return assemble(*result);
}
