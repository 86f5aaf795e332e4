/* One thread's view of its current block: up to SLT_MAX_LANES problems that lie
 * side by side in the vector lanes, over the lattice of all their candidates
 * or, with `own_candidates`, over that of the largest problem. */
#ifndef SLT_WORKER_H
#define SLT_WORKER_H

#include "job.h"

enum { SLT_MAX_LANES = 8 };

typedef enum { BLOCK_DONE, BLOCK_PAUSED, BLOCK_INEXACT } slt_outcome;

typedef struct slt_worker slt_worker;

/* The algorithm in one number system on one instruction set. */
typedef struct {
  /* Adds to the arena the memory that run() will use. */
  void (*reserve)(const slt_job *job, const slt_lattice *lattice, slt_arena *arena);
  slt_outcome (*run)(slt_worker *worker);
} slt_kernel;

struct slt_worker {
  const slt_job *job;
  const slt_kernel *kernel; /* NULL between blocks */
  void *allocation;         /* to free */
  char *memory;
  double capacity;
  slt_arena spare; /* what the kernel may use */

  size_t block, first_problem, n_problems;
  size_t recorded; /* where the block starts in a record */
  slt_lattice lattice;
  int *regulator;  /* [candidate][SLT_MAX_LANES] */
  int *pair;       /* [candidate][SLT_MAX_LANES], -1 where that problem forbids it */
  bool restricted; /* some problem forbids some candidate */

  size_t step, steps_done, effort; /* after a pause, `step` has counted all turns */
  bool paused;
  int *round_over; /* shared by all workers */
};

/* For each context of a block, a record has these vectors of its range, and one for each set. */
enum { SLT_RANGE_VECTORS = 3 };

/* Spare lanes repeat the last problem. */
static inline size_t slt_lane_problem(const slt_worker *worker, size_t lane) {
  return worker->first_problem + (lane < worker->n_problems ? lane : worker->n_problems - 1);
}

static inline int slt_lane_pair(const slt_worker *worker, int candidate, size_t lane) {
  return worker->pair[(size_t)candidate * SLT_MAX_LANES + lane];
}

static inline int slt_lane_regulator(const slt_worker *worker, int candidate, size_t lane) {
  return worker->regulator[(size_t)candidate * SLT_MAX_LANES + lane];
}

/* Where a lane's response stands in design_of, column_of and scores. */
static inline size_t slt_lane_cell(const slt_worker *worker, size_t lane, int context) {
  const slt_job *job = worker->job;
  return (size_t)job->response[slt_lane_problem(worker, lane)] * job->n_contexts + (size_t)context;
}

/* Threads may not ask R about interrupts, so they work in short rounds. A kernel
 * guards each piece of its work with slt_turn(), which says no once the round
 * is over. In the next round the kernel runs again from the top, and slt_turn()
 * says no to the pieces already done. So a kernel keeps all its state in its
 * arena, and must ask for the same turns each time. `effort` counts sets. */
bool slt_turn(slt_worker *worker, size_t effort);

static inline bool slt_slice_turn(slt_worker *worker, size_t slice) {
  const slt_slice *at = worker->lattice.slice + slice;
  return slt_turn(worker, at[1].set - at[0].set);
}

#define EACH_SLICE(worker, s)                                                                      \
  for (size_t s = 0; (s) < (worker)->lattice.n_slices; (s)++)                                      \
    if (slt_slice_turn(worker, s))

/* Counts the candidates of some problems together. With a worker, also lists them. */
int slt_merge_candidates(const slt_job *job, size_t first_problem, size_t n_problems,
                         slt_worker *worker);

/* Lays out the worker's tables for a block with this many candidates. */
void slt_worker_reserve(slt_worker *worker, int n_candidates, slt_arena *arena);

/* Writes a set of the block's candidates as the job's `members`. */
void slt_write_set(const slt_worker *worker, size_t lane, const slt_set *set, int *members);

#endif
