#include "worker.h"

/* Some hundredths of a second on the fast path, some tenths on the slowest. */
enum { ROUND_EFFORT = 1 << 21, TURN_EFFORT = 32 };

bool slt_turn(slt_worker *worker, size_t effort) {
  if (worker->step++ < worker->steps_done || worker->paused) {
    return false;
  }
  int over = worker->effort > ROUND_EFFORT;
  if (over) {
#ifdef _OPENMP
#pragma omp atomic write
#endif
    *worker->round_over = 1;
  } else {
#ifdef _OPENMP
#pragma omp atomic read
#endif
    over = *worker->round_over;
  }
  if (over) {
    worker->paused = true;
    return false;
  }
  worker->steps_done++;
  worker->effort += effort + TURN_EFFORT;
  return true;
}

/* Lays each problem's candidates in its lane. Forbidden ones pad the shorter lists. */
static int stack_candidates(const slt_job *job, size_t first_problem, size_t n_problems,
                            slt_worker *worker) {
  const int *first = job->pair + first_problem;
  int n = 1;
  for (size_t i = 0; i < n_problems; i++) {
    n = first[i + 1] - first[i] > n ? first[i + 1] - first[i] : n;
  }
  for (size_t cell = 0; worker && cell < (size_t)n * SLT_MAX_LANES; cell++) {
    const size_t i = cell % SLT_MAX_LANES < n_problems ? cell % SLT_MAX_LANES : n_problems - 1;
    const int k = (int)(cell / SLT_MAX_LANES);
    const bool real = k < first[i + 1] - first[i];
    worker->pair[cell] = real ? first[i] + k : -1;
    worker->regulator[cell] = real ? job->candidate[first[i] + k] : 0;
    worker->restricted = worker->restricted || !real;
  }
  return n;
}

int slt_merge_candidates(const slt_job *job, size_t first_problem, size_t n_problems,
                         slt_worker *worker) {
  if (job->own_candidates) {
    return stack_candidates(job, first_problem, n_problems, worker);
  }
  const int *end = job->pair + first_problem + 1;
  int at[SLT_MAX_LANES];
  for (size_t i = 0; i < n_problems; i++) {
    at[i] = job->pair[first_problem + i];
  }
  for (int n = 0;; n++) {
    int least = slt_on_whole_lattice(job) ? n : job->n_regulators;
    for (size_t i = 0; i < n_problems; i++) {
      if (at[i] < end[i] && job->candidate[at[i]] < least) {
        least = job->candidate[at[i]];
      }
    }
    if (least == job->n_regulators) {
      if (n > 0) {
        return n;
      }
      least = 0; /* a lattice needs a candidate, be it a forbidden one */
    }
    int pair = -1;
    for (size_t i = 0; i < SLT_MAX_LANES; i++) {
      if (i < n_problems) {
        pair = at[i] < end[i] && job->candidate[at[i]] == least ? at[i]++ : -1;
      }
      if (worker) {
        worker->regulator[(size_t)n * SLT_MAX_LANES + i] = least;
        worker->pair[(size_t)n * SLT_MAX_LANES + i] = pair;
        worker->restricted = worker->restricted || pair < 0;
      }
    }
  }
}

void slt_worker_reserve(slt_worker *worker, int n_candidates, slt_arena *arena) {
  slt_lattice_reserve(&worker->lattice, n_candidates, worker->job->depth, arena);
  worker->regulator = slt_take(arena, (size_t)n_candidates, SLT_MAX_LANES * sizeof(int));
  worker->pair = slt_take(arena, (size_t)n_candidates, SLT_MAX_LANES * sizeof(int));
}

void slt_write_set(const slt_worker *worker, size_t lane, const slt_set *set, int *members) {
  for (int t = 0; t < worker->job->depth; t++) {
    members[t] = t < set->size ? slt_lane_regulator(worker, set->member[t], lane) + 1 : 0;
  }
}
