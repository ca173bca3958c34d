/* The module mpi.so. MPI's own error handler ends all ranks, so no result is checked. */
#include "network.h"

#include <mpi.h>
#include <rothe/status.h>
#include <stdlib.h>
#include <time.h>

enum { TRADE_TAG, MESSAGE_TAG };
enum { LONGEST_REDUCTION = 1 << 27 }; /* MPI counts in int */

static MPI_Comm work, meetings;
static int rank_count;
static MPI_Request *requests;

static void finish(void) {
  free(requests);
  MPI_Finalize();
}

static void start(int *rank, int *ranks, int *communicator) {
  int threads = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threads);
  MPI_Comm_dup(MPI_COMM_WORLD, &work);
  MPI_Comm_dup(MPI_COMM_WORLD, &meetings);
  MPI_Comm_rank(work, rank);
  MPI_Comm_size(work, &rank_count);
  *ranks = rank_count;
  *communicator = MPI_Comm_c2f(MPI_COMM_WORLD);
  requests = calloc(2 * (size_t)rank_count, sizeof(MPI_Request));
  if (!requests || atexit(finish) != 0)
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void abort_all(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

static void reduce(double *values, size_t count, bool maximum) {
  for (size_t first = 0; first < count; first += LONGEST_REDUCTION)
    MPI_Allreduce(MPI_IN_PLACE, values + first,
                  count - first < LONGEST_REDUCTION ? (int)(count - first) : LONGEST_REDUCTION,
                  MPI_DOUBLE, maximum ? MPI_MAX : MPI_SUM, work);
}

static void broadcast(void *data, int bytes, int from) {
  MPI_Bcast(data, bytes, MPI_BYTE, from, work);
}

static void trade_counts(const int *sent, int *received) {
  MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, work);
}

static void trade(parcels sent, parcels received) {
  int count = 0;
  for (int rank = 0; rank < rank_count; rank++) {
    const int incoming = received.start[rank + 1] - received.start[rank];
    const int outgoing = sent.start[rank + 1] - sent.start[rank];
    if (incoming > 0)
      MPI_Irecv(received.values + received.start[rank], incoming, MPI_DOUBLE, rank, TRADE_TAG, work,
                &requests[count++]);
    if (outgoing > 0)
      MPI_Isend(sent.values + sent.start[rank], outgoing, MPI_DOUBLE, rank, TRADE_TAG, work,
                &requests[count++]);
  }
  MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
}

/* A short wait is a busy one. */
static bool meet(double values[3], double seconds) {
  const double begun = MPI_Wtime();
  int arrived = 0;
  MPI_Iallreduce(MPI_IN_PLACE, values, 3, MPI_DOUBLE, MPI_MAX, meetings, requests);
  while (MPI_Test(requests, &arrived, MPI_STATUS_IGNORE), !arrived && MPI_Wtime() - begun < seconds)
    if (MPI_Wtime() - begun > 0.1)
      nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
  return arrived;
}

static void send(int to, const void *data, int bytes) {
  MPI_Send(data, bytes, MPI_BYTE, to, MESSAGE_TAG, work);
}

static int probe(int *bytes) {
  MPI_Status status;
  int waiting = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, MESSAGE_TAG, work, &waiting, &status);
  if (!waiting)
    return -1;
  MPI_Get_count(&status, MPI_BYTE, bytes);
  return status.MPI_SOURCE;
}

static void receive(int from, void *data, int bytes) {
  MPI_Recv(data, bytes, MPI_BYTE, from, MESSAGE_TAG, work, MPI_STATUS_IGNORE);
}

ROTHE_API const network rothe_network = {start, abort_all, reduce, broadcast, trade_counts,
                                         trade, meet,      send,   probe,     receive};
