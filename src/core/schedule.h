/* Cuts a job into blocks and runs them on threads, one short round at a time.
 * The blocks do not depend on the threads, so neither does any bit of the result. */
#ifndef SLT_SCHEDULE_H
#define SLT_SCHEDULE_H

#include "builds.h"

typedef enum { SLT_OK, SLT_OVER_LIMIT, SLT_NO_MEMORY } slt_status;

typedef struct {
  int threads;
  int build;      /* into slt_builds, or -1 to choose */
  bool wide_only; /* skip the linear path */
  double memory;  /* bytes, for the workspaces of all threads */
} slt_settings;

typedef struct {
  size_t first_problem, n_problems;
  int n_candidates;
  const slt_build *build;
  double recorded; /* where it starts in a record */
} slt_block;

typedef struct {
  const slt_job *job;
  slt_settings settings;
  slt_block *blocks;
  size_t n_blocks, next_block, n_done, n_wide, n_starved;
  double bytes;       /* the most that one workspace can need */
  size_t lanes;       /* of the widest build, which decides the blocks */
  double record_size; /* in doubles */
  slt_worker *workers;
  int n_workers;
} slt_schedule;

/* `schedule` starts as zeros; close it whatever the status. */
slt_status slt_schedule_open(slt_schedule *schedule, const slt_job *job, slt_settings settings);

/* Works for a fraction of a second. The job is done when n_done is n_blocks. */
slt_status slt_schedule_round(slt_schedule *schedule);

/* The share of the job that is done, unfinished blocks included. */
double slt_schedule_progress(const slt_schedule *schedule);

void slt_schedule_close(slt_schedule *schedule);

#endif
