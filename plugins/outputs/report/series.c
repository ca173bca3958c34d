#include "series.h"

#include "json.h"
#include <math.h>
#include <string.h>

typedef struct reading {
  double time, value;
} reading;

typedef struct extremes {
  reading low, high;
} extremes;

void series_init(series *self, rothe_context *context) {
  self->pools = rothe_history_array(context, sizeof(extremes));
  self->latest = rothe_history_array(context, sizeof(double));
  rothe_history_scalars(context, &self->filling, sizeof self->filling);
}

/* Hardly more than half of the pairs of pools can be too long to join, so joining makes room. */
void series_begin(series *self, int quantities, double duration) {
  self->quantities = quantities;
  self->most_pools = 2 * CLAMP(8192 / quantities, 8, 512);
  self->longest = 4 * duration / self->most_pools;
}

double *series_next(series *self) { return rothe_array_resize(self->latest, self->quantities); }

static int pool_count(const series *self) {
  return (int)(self->pools->count / (self->quantities + 1));
}

static extremes *pool(const series *self, int number) {
  return (extremes *)self->pools->data + (size_t)number * (self->quantities + 1);
}

static void widen(extremes *kept, extremes later) {
  if (later.low.value < kept->low.value)
    kept->low = later.low;
  if (later.high.value >= kept->high.value)
    kept->high = later.high;
}

static void join_pairs(series *self) {
  int kept = 0;
  for (int number = 0; number < self->most_pools; number++) {
    const extremes *next = pool(self, number);
    if (number % 2 == 0 || number == 1 ||
        next->high.time - pool(self, kept - 1)->low.time > self->longest)
      memmove(pool(self, kept++), next, sizeof *next * (self->quantities + 1));
    else
      for (int k = 0; k <= self->quantities; k++)
        widen(pool(self, kept - 1) + k, next[k]);
  }
  rothe_array_resize(self->pools, (size_t)kept * (self->quantities + 1));
  self->filling.halvings = MIN(self->filling.halvings + 1, 30);
}

static void open_pool(series *self) {
  if (pool_count(self) == self->most_pools)
    join_pairs(self);
  rothe_array_resize(self->pools, self->pools->count + self->quantities + 1);
  for (int k = 0; k <= self->quantities; k++)
    pool(self, pool_count(self) - 1)[k] = (extremes){{0, INFINITY}, {0, -INFINITY}};
  self->filling.steps = 0;
}

/* The initial values have a pool of their own. */
void series_add(series *self, double time) {
  if (pool_count(self) < 2 || self->filling.steps >= 1 << self->filling.halvings ||
      time - pool(self, pool_count(self) - 1)->low.time > self->longest)
    open_pool(self);
  extremes *last = pool(self, pool_count(self) - 1);
  for (int k = 0; k <= self->quantities; k++) {
    const reading now = {time, k == 0 ? time : ((const double *)self->latest->data)[k - 1]};
    if (isfinite(now.value))
      widen(last + k, (extremes){now, now});
  }
  self->filling.steps++;
}

static void add_reading(GArray *line, reading next) {
  if (isfinite(next.value) &&
      (line->len == 0 || next.time > g_array_index(line, reading, line->len - 1).time))
    g_array_append_val(line, next);
}

void series_append(const series *self, GString *json, const char *key, int quantity) {
  g_autoptr(GArray) line = g_array_new(FALSE, FALSE, sizeof(reading));
  const int count = pool_count(self);
  for (int number = 0; number < count; number++) {
    const extremes both = pool(self, number)[quantity + 1];
    add_reading(line, both.low.time < both.high.time ? both.low : both.high);
    add_reading(line, both.low.time < both.high.time ? both.high : both.low);
  }
  if (count > 0)
    add_reading(line, (reading){pool(self, count - 1)->high.time,
                                ((const double *)self->latest->data)[quantity]});
  json_doubles(json, key, (const double *)line->data, 2 * (size_t)line->len);
}
