/* The terms are orthogonalised in the order of their degrees, so one factorisation serves every
   lower degree. Monomials are ill conditioned, but a backward stable fit of a smooth function has
   small coefficients and accurate values all the same. */
#include "mesh/bulge_fit.h"

#include "mesh/vector3.h"
#include <float.h>
#include <string.h>

struct bulge_fitter {
  int count, terms;
  double (*points)[3];
  int (*powers)[3]; /* of r and s in each term, and the lowest degree that has the term */
  double *q;        /* [term][point], orthonormal */
  double *r;        /* [term][earlier or same term] */
};

static void list_terms(bulge_fitter *self, int corners, int degree) {
  self->powers = g_malloc_n((size_t)(degree + 1) * (degree + 1), sizeof *self->powers);
  for (int lowest = 0; lowest <= degree; lowest++)
    for (int j = 0; j <= (corners > 2 ? lowest : 0); j++)
      for (int i = 0; i <= lowest; i++)
        if ((corners == 4 ? MAX(i, j) : i + j) == lowest)
          memcpy(self->powers[self->terms++], (int[3]){i, j, lowest}, sizeof(int[3]));
}

/* As bulge.c evaluates it on the entity itself. */
static double term_at(int corners, const int powers[3], const double point[3]) {
  const double x = point[0], y = point[1];
  if (corners == 3)
    return (1 - x - y) * x * y * pow(2 * x + y - 1, powers[0]) * pow(1.5 * y - 0.5, powers[1]);
  const double along = corners > 1 ? x * (1 - x) * pow(2 * x - 1, powers[0]) : 1;
  return corners == 4 ? along * y * (1 - y) * pow(2 * y - 1, powers[1]) : along;
}

static double inner_product(int count, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; k++)
    sum += a[k] * b[k];
  return sum;
}

/* Takes from `values` their part along a unit vector, and returns its size. */
static double remove_part(int count, const double *unit, double *values) {
  const double part = inner_product(count, unit, values);
  for (int k = 0; k < count; k++)
    values[k] -= part * unit[k];
  return part;
}

/* Gram and Schmidt's method, twice over. */
bulge_fitter *bulge_fitter_new(int corners, int degree, int count, const double (*points)[3]) {
  bulge_fitter *self = g_new0(bulge_fitter, 1);
  self->count = count;
  self->points = g_memdup2(points, count * sizeof *points);
  list_terms(self, corners, degree);
  self->q = g_new(double, (size_t)self->terms *count);
  self->r = g_new0(double, (size_t)self->terms * self->terms);
  for (int term = 0; term < self->terms; term++) {
    double *column = self->q + term * count, *parts = self->r + term * self->terms;
    for (int k = 0; k < count; k++)
      column[k] = term_at(corners, self->powers[term], points[k]);
    for (int pass = 0; pass < 2 * term; pass++)
      parts[pass % term] += remove_part(count, self->q + pass % term * count, column);
    parts[term] = sqrt(inner_product(count, column, column));
    for (int k = 0; k < count; k++)
      column[k] /= parts[term];
  }
  return self;
}

void bulge_fitter_free(bulge_fitter *self) {
  if (!self)
    return;
  g_free(self->points);
  g_free(self->powers);
  g_free(self->q);
  g_free(self->r);
  g_free(self);
}

static double largest(int count, const double *values) {
  double most = 0;
  for (int k = 0; k < count; k++)
    most = MAX(most, fabs(values[k]));
  return most;
}

/* From the parts along the first `terms` orthonormal vectors, which are overwritten. */
static bulge *solve_for_bulge(const bulge_fitter *self, mesh_entity entity, int terms,
                              double (*parts)[3]) {
  bulge *made = bulge_new(entity, self->powers[terms - 1][2]);
  for (int term = terms - 1; term >= 0; term--) {
    const double *row = self->r + term * self->terms;
    double *coefficient =
        made->coefficients[self->powers[term][1] * (made->degree + 1) + self->powers[term][0]];
    add3(coefficient, 1 / row[term], parts[term]);
    for (int earlier = 0; earlier < term; earlier++)
      add3(parts[earlier], -row[earlier], coefficient);
  }
  return made;
}

double bulge_fit(const bulge_fitter *self, bulge_site site, mesh_entity entity,
                 const double (*targets)[3], double accuracy) {
  static const double rounding = 32 * DBL_EPSILON; /* of a computed point, over its coordinates */
  const int count = self->count;
  const double *origin = site.coordinates + 3 * (size_t)entity.vertices[0];
  double size = 0;
  for (int k = 1; k < entity.count; k++)
    size = MAX(size, distance3(origin, site.coordinates + 3 * (size_t)entity.vertices[k]));
  const double allowed = accuracy * size + rounding * (length3(origin) + size);
  g_autofree double *misses = g_new(double, 3 * ((size_t)count + self->terms));
  double(*parts)[3] = (double(*)[3])misses + count;
  g_hash_table_remove(site.bulges, &entity);
  for (int k = 0; k < count; k++) {
    double point[3];
    entity_point(site.bulges, site.coordinates, entity, self->points[k], point);
    for (int axis = 0; axis < 3; axis++)
      misses[axis * count + k] = targets[k][axis] - point[axis];
  }
  int terms = 0;
  for (int degree = 0; terms < self->terms && largest(3 * count, misses) > allowed; degree++)
    for (; terms < self->terms && self->powers[terms][2] == degree; terms++)
      for (int axis = 0; axis < 3; axis++)
        parts[terms][axis] = remove_part(count, self->q + terms * count, misses + axis * count);
  if (terms > 0)
    g_hash_table_add(site.bulges, solve_for_bulge(self, entity, terms, parts));
  const double miss = largest(3 * count, misses);
  return miss > allowed && size > 0 ? miss / size : 0;
}

/* Chebyshev points, collapsed on a triangle. There are more than the degree needs, so that a map
   which it cannot follow shows. */
static bulge_fitter *stage_fitter(int corners, int stage) {
  static const int degrees[4][TRACER_STAGES] = {{0}, {6, 14, 30}, {3, 11, 17}, {2, 8, 14}};
  const int degree = degrees[corners - 1][stage], each = corners == 1 ? 1 : degree + 4;
  const int count = corners > 2 ? each * each : each;
  g_autofree double *points = g_new0(double, 3 * (size_t)count);
  for (int k = 0; corners > 1 && k < count; k++) {
    const int column = k % each, row = k / each;
    const double y = corners > 2 ? (1 - cos(G_PI * (row + 0.5) / each)) / 2 : 0;
    points[3 * k] = (1 - cos(G_PI * (column + 0.5) / each)) / 2 * (corners == 3 ? 1 - y : 1);
    points[3 * k + 1] = y;
  }
  return bulge_fitter_new(corners, degree, count, (const double(*)[3])points);
}

void bulge_tracer_clear(bulge_tracer *self) {
  for (int k = 0; k < 4 * TRACER_STAGES; k++)
    bulge_fitter_free(self->fitters[k / TRACER_STAGES][k % TRACER_STAGES]);
}

/* A stage that fails gives the old bulge back, for the map to read. */
double bulge_trace(bulge_tracer *self, bulge_site site, mesh_entity entity, entity_map *map,
                   const void *data) {
  const double accuracy = MAX(self->noise, 1e-13);
  for (int stage = 0;; stage++) {
    bulge_fitter **fitter = &self->fitters[entity.count - 1][stage];
    *fitter = *fitter ? *fitter : stage_fitter(entity.count, stage);
    g_autofree double *targets = g_new(double, 3 * (size_t)(*fitter)->count);
    for (int k = 0; k < (*fitter)->count; k++)
      if (!map(data, (*fitter)->points[k], targets + 3 * k) || !isfinite(length3(targets + 3 * k)))
        return INFINITY;
    g_autofree void *old = NULL;
    g_hash_table_steal_extended(site.bulges, &entity, &old, NULL);
    const double miss = bulge_fit(*fitter, site, entity, (const double(*)[3])targets, accuracy);
    if (miss == 0 || stage + 1 == TRACER_STAGES)
      return miss;
    g_hash_table_remove(site.bulges, &entity);
    if (old)
      g_hash_table_add(site.bulges, g_steal_pointer(&old));
  }
}
