#include "schedule.h"

#include "platform.h"

#include <math.h>
#include <stdlib.h>

/* A block may have twice the sets of its largest problem, plus this many. */
enum { FREE_SETS = 64 };

/* A job below this takes about a millisecond, less than waiting for a busy thread. */
enum { SMALL_JOB_BYTES = 1 << 22 };

/* More than any machine holds, and few enough to count in a size_t. */
#define MAX_SETS 1e13

/* The longest block from `first` on. None crosses a multiple of the lanes, so
 * a job cut at a multiple of SLT_MAX_LANES has the same blocks as the whole. */
static slt_block next_block(const slt_job *job, size_t first, size_t lanes) {
  const size_t left = job->n_problems - first;
  size_t n = lanes - first % lanes < left ? lanes - first % lanes : left;
  for (;; n--) {
    int largest = 0;
    for (size_t i = first; i < first + n; i++) {
      const int own = job->pair[i + 1] - job->pair[i];
      largest = own > largest ? own : largest;
    }
    const int merged = slt_merge_candidates(job, first, n, NULL);
    if (n == 1 || slt_on_whole_lattice(job) ||
        slt_count_sets(merged, job->depth) <= 2 * slt_count_sets(largest, job->depth) + FREE_SETS) {
      return (slt_block){first, n, merged, NULL, 0};
    }
  }
}

/* The kernel that is exact on any input. It is also the largest. */
static const slt_kernel *safe_kernel(const slt_job *job, const slt_block *block) {
  return job->task == TASK_MAP ? &slt_portable_max : block->build->wide;
}

static double block_bytes(const slt_job *job, const slt_block *block, const slt_kernel *kernel) {
  const double n_sets = slt_count_sets(block->n_candidates, job->depth);
  if (n_sets > MAX_SETS) {
    return n_sets * (double)sizeof(double);
  }
  slt_worker worker = {.job = job};
  slt_arena arena = {NULL, 0};
  slt_worker_reserve(&worker, block->n_candidates, &arena);
  kernel->reserve(job, &worker.lattice, &arena);
  return arena.used;
}

static void plan_blocks(slt_schedule *schedule, const slt_build *widest) {
  const slt_job *job = schedule->job;
  schedule->n_blocks = 0;
  schedule->bytes = schedule->record_size = 0;
  schedule->lanes = widest->lanes;
  for (size_t first = 0; first < job->n_problems;) {
    slt_block block = next_block(job, first, widest->lanes);
    block.build = schedule->settings.build < 0 ? slt_builds : widest;
    while (block.build->lanes < block.n_problems) {
      block.build++;
    }
    schedule->bytes = fmax(schedule->bytes, block_bytes(job, &block, safe_kernel(job, &block)));
    block.recorded = schedule->record_size;
    schedule->record_size += (double)(job->n_contexts * block.build->lanes) *
                             (SLT_RANGE_VECTORS + slt_count_sets(block.n_candidates, job->depth));
    schedule->blocks[schedule->n_blocks++] = block;
    first += block.n_problems;
  }
}

static slt_status hire_workers(slt_schedule *schedule) {
  const double affordable = floor(schedule->settings.memory / schedule->bytes);
  const bool small = schedule->bytes * (double)schedule->n_blocks < SMALL_JOB_BYTES;
  const int wanted = small ? 1 : slt_usable_threads(schedule->settings.threads);
  const size_t n = (size_t)fmin(fmin(wanted, affordable), (double)schedule->n_blocks);
  schedule->workers = calloc(n, sizeof(slt_worker));
  if (!schedule->workers) {
    return SLT_NO_MEMORY;
  }
  schedule->n_workers = (int)n;
  for (size_t i = 0; i < n; i++) {
    schedule->workers[i].job = schedule->job;
  }
  return SLT_OK;
}

slt_status slt_schedule_open(slt_schedule *schedule, const slt_job *job, slt_settings settings) {
  if (job->task == TASK_MAP) {
    settings.build = 0;
  }
  schedule->job = job;
  schedule->settings = settings;
  schedule->blocks = calloc(job->n_problems, sizeof(slt_block));
  if (!schedule->blocks) {
    return SLT_NO_MEMORY;
  }
  /* Fewer lanes need less memory. */
  const int widest = settings.build < 0 ? slt_count_builds() - 1 : settings.build;
  for (int build = widest; build >= 0 && build >= settings.build; build--) {
    plan_blocks(schedule, slt_builds + build);
    if (schedule->bytes <= settings.memory) {
      return hire_workers(schedule);
    }
  }
  return SLT_OVER_LIMIT;
}

static size_t count_one(size_t *counter) {
  size_t before = 0;
#ifdef _OPENMP
#pragma omp atomic capture
#endif
  before = (*counter)++;
  return before;
}

/* Starts the worker's block afresh. The workspace grows only when a kernel needs
 * more, so most fits never pay for the wide numbers that the limit allows for. */
static void start_kernel(slt_schedule *schedule, slt_worker *worker, const slt_kernel *kernel) {
  const slt_block *block = schedule->blocks + worker->block;
  const double bytes = block_bytes(schedule->job, block, kernel);
  if (bytes > worker->capacity) {
    free(worker->allocation);
    worker->allocation = NULL;
    worker->memory = slt_allocate(bytes, &worker->allocation);
    worker->capacity = bytes;
  }
  if (!worker->memory) {
    count_one(&schedule->n_starved);
    worker->paused = true;
    return;
  }
  worker->kernel = kernel;
  worker->first_problem = block->first_problem;
  worker->n_problems = block->n_problems;
  worker->recorded = (size_t)block->recorded;
  worker->restricted = false;
  worker->steps_done = 0;
  worker->spare = (slt_arena){worker->memory, 0};
  slt_worker_reserve(worker, block->n_candidates, &worker->spare);
  slt_lattice_build(&worker->lattice);
  slt_merge_candidates(schedule->job, block->first_problem, block->n_problems, worker);
}

static void start_block(slt_schedule *schedule, slt_worker *worker) {
  worker->block = count_one(&schedule->next_block);
  if (worker->block >= schedule->n_blocks) {
    worker->paused = true;
    return;
  }
  const slt_block *block = schedule->blocks + worker->block;
  /* Only a complete upward pass can test the linear path's error. */
  const bool linear = schedule->job->task < TASK_MAP && !schedule->settings.wide_only;
  start_kernel(schedule, worker, linear ? block->build->linear : safe_kernel(schedule->job, block));
}

static void work_one_round(slt_schedule *schedule, slt_worker *worker) {
  const unsigned mode = slt_flush_subnormals();
  worker->effort = 0;
  worker->paused = false;
  while (!worker->paused) {
    if (!worker->kernel) {
      start_block(schedule, worker);
      continue;
    }
    worker->step = 0;
    const slt_outcome outcome = worker->kernel->run(worker);
    if (outcome == BLOCK_INEXACT) {
      count_one(&schedule->n_wide);
      start_kernel(schedule, worker, safe_kernel(schedule->job, schedule->blocks + worker->block));
    } else if (outcome == BLOCK_DONE) {
      count_one(&schedule->n_done);
      worker->kernel = NULL;
    }
  }
  slt_restore_subnormals(mode);
}

slt_status slt_schedule_round(slt_schedule *schedule) {
  int round_over = 0;
  const int n = schedule->n_workers;
#ifdef _OPENMP
#pragma omp parallel for num_threads(n) schedule(static, 1) if (n > 1)
#endif
  for (int i = 0; i < n; i++) {
    /* A private copy keeps the threads' counters off each other's cache lines. */
    slt_worker worker = schedule->workers[i];
    worker.round_over = &round_over;
    work_one_round(schedule, &worker);
    worker.round_over = NULL;
    schedule->workers[i] = worker;
  }
  return schedule->n_starved > 0 ? SLT_NO_MEMORY : SLT_OK;
}

double slt_schedule_progress(const slt_schedule *schedule) {
  double done = (double)schedule->n_done;
  for (int i = 0; i < schedule->n_workers; i++) {
    const slt_worker *worker = schedule->workers + i;
    done += worker->kernel ? (double)worker->steps_done / (double)worker->step : 0;
  }
  return done / (double)schedule->n_blocks;
}

void slt_schedule_close(slt_schedule *schedule) {
  for (int i = 0; i < schedule->n_workers; i++) {
    free(schedule->workers[i].allocation);
  }
  free(schedule->workers);
  free(schedule->blocks);
}
