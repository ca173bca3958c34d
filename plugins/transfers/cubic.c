#include "cubic.h"

/* The products of the gradients of a triangle's barycentric coordinates. */
static void find_metric(const rothe_mesh *mesh, int cell, const double reference[3],
                        double metric[3][3]) {
  double inverse[3][3], gradients[3][2];
  rothe_mesh_jacobian(mesh, cell, reference, inverse);
  for (int axis = 0; axis < 2; axis++) {
    gradients[0][axis] = -inverse[0][axis] - inverse[1][axis];
    gradients[1][axis] = inverse[0][axis];
    gradients[2][axis] = inverse[1][axis];
  }
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      metric[i][j] = gradients[i][0] * gradients[j][0] + gradients[i][1] * gradients[j][1];
}

/* What makes the normal derivatives of l_i l_j (l_i - l_j) linear. Along the edge l_k = 0, from
   corner a to corner b, the derivative along grad l_k is a linear function less `bend` l_a l_b. The
   blend vanishes on all edges; its gradient is l_a l_b grad l_k on this one and 0 on the others. */
static double rational_part(const double l[4], double metric[3][3], int i, int j) {
  double sum = 0;
  for (int k = 0; k < 3; k++) {
    const int a = (k + 1) % 3, b = (k + 2) % 3;
    if (l[k] <= 0 || l[a] <= 0 || l[b] <= 0)
      continue;
    const int di = (i == b) - (i == a), dj = (j == b) - (j == a);
    const double bend = dj * (2 * di - dj) * metric[i][k] + di * (di - 2 * dj) * metric[j][k];
    const double blend = l[k] * l[a] * l[a] * l[b] * l[b] / ((l[k] + l[a]) * (l[k] + l[b]));
    sum += bend / metric[k][k] * blend;
  }
  return sum;
}

/* The slope at corner i along the edge to corner j multiplies l_i l_j (1 + l_i - l_j) / 2. */
void cubic_weights(const rothe_mesh *mesh, int cell, const double reference[3],
                   double weights[4][3]) {
  const double l[4] = {1 - reference[0] - reference[1] - reference[2], reference[0], reference[1],
                       reference[2]};
  const int *corners = mesh->cells + (size_t)cell * mesh->corners;
  const bool triangle = mesh->dimension == 2;
  double metric[3][3] = {{0}};
  if (triangle)
    find_metric(mesh, cell, reference, metric);
  for (int i = 0; i < mesh->corners; i++) {
    const double *from = mesh->coordinates + 3 * (size_t)corners[i];
    weights[i][0] = weights[i][1] = weights[i][2] = 0;
    for (int j = 0; j < mesh->corners; j++) {
      if (j == i)
        continue;
      const double *to = mesh->coordinates + 3 * (size_t)corners[j];
      const double shape =
          l[i] * l[j] * (1 + l[i] - l[j]) + (triangle ? rational_part(l, metric, i, j) : 0);
      for (int axis = 0; axis < 3; axis++)
        weights[i][axis] += shape / 2 * (to[axis] - from[axis]);
    }
  }
}
