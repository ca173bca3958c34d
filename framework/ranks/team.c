#include "ranks/team.h"

#include "base/failure.h"
#include "base/home.h"
#include <dlfcn.h>
#include <omp.h>
#include <string.h>

/* How long a rank that has failed waits for the others to fail too. */
static const double patience = 5;

static struct {
  const network *mpi;
  int rank, size, communicator;
  bool alone, blamed;
} team;

typedef struct launch {
  int rank, size;
} launch;

/* Open MPI, MPICH and Slurm each have variables of their own. Slurm also sets its own for a shell
   that it starts on a terminal, and for tasks that it gives no way to reach each other; only one
   that it has given PMIx is a rank. */
static launch find_launch(void) {
  static const struct {
    const char *rank, *size;
  } launchers[] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                   {"PMI_RANK", "PMI_SIZE"},
                   {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"}};
  const bool apart = g_strcmp0(g_getenv("ROTHE_MPI"), "0") == 0;
  for (size_t i = 0; !apart && i < G_N_ELEMENTS(launchers); i++) {
    const char *rank = g_getenv(launchers[i].rank), *size = g_getenv(launchers[i].size);
    if (rank && size &&
        !(g_getenv("SLURM_PTY_PORT") && g_str_has_prefix(launchers[i].size, "SLURM")))
      return (launch){(int)g_ascii_strtoll(rank, NULL, 10), (int)g_ascii_strtoll(size, NULL, 10)};
  }
  return (launch){0, 1};
}

int team_launched_rank(void) { return find_launch().rank; }

rothe_status team_start(void) {
  const int launched = find_launch().size;
  if (launched <= 1)
    return ROTHE_OK;
  g_autofree char *path = home_path("mpi.so");
  void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* MPI's components need its symbols */
  team.mpi = module ? dlsym(module, "rothe_network") : NULL;
  if (!team.mpi)
    return rothe_fail(ROTHE_INVALID,
                      "several ranks were started, but this Rothe has no MPI (%s); "
                      "`./dev build --mpi` adds it, and ROTHE_MPI=0 runs each rank by itself",
                      dlerror());
  g_setenv("ROTHE_MPI", "0", TRUE); /* a rothe that a script starts is no rank */
  if (!g_getenv("OMP_NUM_THREADS"))
    omp_set_num_threads(1);
  team.mpi->start(&team.rank, &team.size, &team.communicator);
  if (team.size != launched)
    return rothe_fail(ROTHE_INVALID,
                      "%d ranks were started, but MPI sees %d; use the launcher of the MPI that "
                      "Rothe was built with, or srun --mpi=pmix",
                      launched, team.size);
  return ROTHE_OK;
}

const network *team_network(void) { return team.size > 1 && !team.alone ? team.mpi : NULL; }

int team_rank(void) { return team_network() ? team.rank : 0; }

int team_size(void) { return team_network() ? team.size : 1; }

int team_communicator(void) { return team.communicator; }

bool team_work_alone(bool alone) {
  const bool former = team.alone;
  team.alone = alone;
  return former;
}

void team_sum(size_t count, double *values) {
  if (team_network())
    team.mpi->reduce(values, count, false);
}

void team_maximum(size_t count, double *values) {
  if (team_network())
    team.mpi->reduce(values, count, true);
}

bool team_any(bool condition) {
  double value = condition;
  team_maximum(1, &value);
  return value > 0;
}

/* Why a rank meets the others. If the occasions differ, the one of the highest value explains it.
 */
typedef enum occasion { AGREEMENT = 0, ENDING = 1, FAILURE = 2 } occasion;

static void end_all(const char *message, int exit_status) {
  g_printerr("rothe: on rank %d: %s\n", team.rank, message);
  team.mpi->abort(exit_status);
}

/* Returns the largest key once all ranks have come for the same occasion. Otherwise some would wait
   for ever, so all are ended. A rank that has a `failure` to tell does not wait long. */
static double meet(occasion own, double key, const char *failure, int exit_status) {
  double values[3] = {key, own, -(double)own};
  if (!team.mpi->meet(values, failure ? patience : G_MAXDOUBLE))
    end_all(failure, exit_status);
  const double largest_key = values[0], highest = values[1], lowest = -values[2];
  if (highest == lowest)
    return largest_key;
  if (own != highest)
    g_usleep((gulong)(patience * G_USEC_PER_SEC));
  end_all(failure ? failure
                  : "the script has ended while other ranks solve; all must make the same calls of "
                    "rothe.solve",
          exit_status ? exit_status : exit_status_of(ROTHE_INVALID));
  return key;
}

static void share_cause(rothe_status status, int culprit) {
  struct {
    char message[MESSAGE_SIZE], word[WORD_SIZE];
  } cause = {{0}, {0}};
  g_strlcpy(cause.message, rothe_last_error(), sizeof cause.message);
  g_strlcpy(cause.word, failure_word(), sizeof cause.word);
  team.mpi->broadcast(&cause, sizeof cause, culprit);
  (void)fail_at(cause.word, "%s", cause.message);
  team.blamed = culprit == team.rank && status != ROTHE_RETRY;
}

static const rothe_status by_gravity[] = {ROTHE_OK, ROTHE_RETRY, ROTHE_FAILED, ROTHE_INVALID,
                                          ROTHE_INTERRUPTED};

static int gravity_of(rothe_status status) {
  int gravity = G_N_ELEMENTS(by_gravity) - 1;
  while (gravity > 0 && by_gravity[gravity] != status)
    gravity--;
  return gravity;
}

/* The lowest rank wins a tie. */
rothe_status team_agree(rothe_status status) {
  if (!team_network())
    return status;
  const bool fatal = status == ROTHE_FAILED || status == ROTHE_INVALID;
  const double key =
      meet(AGREEMENT, (double)gravity_of(status) * team.size + (team.size - 1 - team.rank),
           fatal ? rothe_last_error() : NULL, exit_status_of(status));
  const rothe_status agreed = by_gravity[(int)key / team.size];
  if (agreed != ROTHE_OK)
    share_cause(agreed, team.size - 1 - (int)key % team.size);
  return agreed;
}

bool team_blames_me(void) { return team.blamed; }

rothe_status team_compare(const char *text, const char *what) {
  double extremes[2] = {g_str_hash(text), -(double)g_str_hash(text)};
  team_maximum(2, extremes);
  return extremes[0] == -extremes[1]
             ? ROTHE_OK
             : rothe_fail(ROTHE_INVALID,
                          "%s differs between the ranks, which must all run the same script on "
                          "the same files and the same kind of processor",
                          what);
}

void team_confirm_failure(const char *message, int exit_status) {
  if (team_network())
    meet(FAILURE, 0, message, exit_status);
}

void team_end(const char *message, int exit_status) {
  if (team_network())
    meet(ENDING, 0, message, exit_status);
}
