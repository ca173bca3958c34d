#include "order_model.h"

#include <math.h>

static const double aimed_error = 0.7; /* leaves room for the error to grow along the solution */
static const double sigma = 0.9;       /* a higher order must save a tenth of the work; 3.3.4 */
static const double least_ratio = 1e-3, most_ratio = 1e3, most_ratio_after_failure = 0.8;
static const double least_exponent = 0.25; /* that of data with a jump */

/* The consistency estimator. From data in the domain of A^s, the error behaves like
   length^min(k + 1, s) (3.3.2), and two attempts from the same data show that power. */
void order_record(order_estimates *found, double error, const order_estimates *rejected) {
  const int k = ++found->columns;
  found->error[k] = error;
  found->exponent[k] = k + 1;
  if (k <= rejected->columns && found->length < rejected->length && error > 1) {
    const double seen = log(rejected->error[k] / error) / log(rejected->length / found->length);
    found->exponent[k] = fmin(fmax(seen, least_exponent), k + 1);
  }
}

/* alpha(k, q) of (3.7): how much longer a step column q is expected to allow than column k. */
static double expected_gain(const order_model *model, const order_estimates *found, int k, int q) {
  return pow(found->tolerance, (model->information[k] / model->information[q] - 1) / (k + 1));
}

/* The ratio of lengths that column q allows: by (1.9), or by the model if it was not computed. */
static double allowed_ratio(const order_model *model, const order_estimates *found, int q) {
  const int k = q < found->columns ? q : found->columns;
  const double ratio = pow(aimed_error / found->error[k], 1 / found->exponent[k]);
  return fmin(ratio * expected_gain(model, found, k, q), most_ratio);
}

bool order_may_converge(const order_model *model, const order_estimates *found, int last) {
  const int k = found->columns;
  return found->error[k] <= pow(expected_gain(model, found, k, last), k + 1);
}

/* (1.10) among the columns up to `last`, with no ratio above `most`. */
static order_plan cheapest(const order_model *model, const order_estimates *found, int last,
                           double most) {
  order_plan best = {1, fmin(allowed_ratio(model, found, 1), most)};
  for (int k = 2; k <= last; k++) {
    const double ratio = fmin(allowed_ratio(model, found, k), most);
    if (model->work[k] / ratio <= sigma * model->work[best.column] / best.ratio)
      best = (order_plan){k, ratio};
  }
  return best;
}

order_plan order_after_success(const order_model *model, const order_estimates *found,
                               bool may_grow) {
  const order_plan best = cheapest(model, found, found->columns, may_grow ? most_ratio : 1);
  return may_grow && best.column == found->columns && best.column < model->columns
             ? cheapest(model, found, best.column + 1, most_ratio)
             : best;
}

order_plan order_after_failure(const order_model *model, const order_estimates *found, int aim) {
  const order_plan best = cheapest(model, found, aim, most_ratio_after_failure);
  return (order_plan){best.column, fmax(best.ratio, least_ratio)};
}
