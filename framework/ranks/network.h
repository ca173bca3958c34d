/* What Rothe needs of MPI. The module mpi.so exports it, so nothing else links to MPI. */
#ifndef RANKS_NETWORK_H
#define RANKS_NETWORK_H

#include <stdbool.h>
#include <stddef.h>

/* The values [start[r], start[r + 1]) go to rank r, or come from it. */
typedef struct parcels {
  double *values;
  const int *start;
} parcels;

typedef struct network {
  /* MPI is finalised when the process exits. */
  void (*start)(int *rank, int *ranks, int *communicator);
  void (*abort)(int status);

  /* All ranks call these together. */
  void (*reduce)(double *values, size_t count, bool maximum);
  void (*broadcast)(void *data, int bytes, int from);
  void (*trade_counts)(const int *sent, int *received);
  void (*trade)(parcels sent, parcels received);
  /* Replaces three values with their maxima, apart from all other traffic. False if the others do
   * not call it within `seconds`; the process must then abort. */
  bool (*meet)(double values[3], double seconds);

  void (*send)(int to, const void *data, int bytes);
  /* The rank from which a message waits, or -1. */
  int (*probe)(int *bytes);
  void (*receive)(int from, void *data, int bytes);
} network;

#endif
