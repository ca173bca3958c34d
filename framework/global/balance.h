/* The balance of each field's amount: a witness that needs no second run. */
#ifndef GLOBAL_BALANCE_H
#define GLOBAL_BALANCE_H

#include "stepping/stepper.h"

typedef struct balance balance;

/* The stepper must outlive the result. */
balance *balance_new(stepper *steps);
void balance_free(balance *self);
void balance_serialize(balance *self, archive *store);

/* The stepper has the first solution of a segment. */
void balance_begin(balance *self);
/* It has accepted a step. `special` says that the step has ended where the data peak or switch. */
void balance_step(balance *self, bool special);
/* It has carried its solution to a new mesh. */
void balance_remesh(balance *self);

/* Sets stats->imbalance. Returns null, or a sentence for the user if the balance fails, which the
   caller frees. */
char *balance_close(balance *self, statistics *stats);

#endif
