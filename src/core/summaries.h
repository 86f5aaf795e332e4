/* Queries that read the posterior of one node, a slice at a time. */
#ifndef SLT_SUMMARIES_H
#define SLT_SUMMARIES_H

#include "worker.h"

typedef struct {
  const slt_worker *worker;
  size_t node, lanes;
  const double *posterior; /* [set][lane] */
  double *scratch;         /* slt_summary_scratch() doubles */
} slt_summary;

/* TASK_EFFECTS gives these for each pair, as values[node][pair][effect][moment]. */
enum { EFFECT_SLOPE, EFFECT_SHIFT, N_EFFECTS };
enum { MOMENT_WEIGHT, MOMENT_MEAN, MOMENT_SQUARES, MOMENT_POSITIVE, N_MOMENTS };

size_t slt_summary_scratch(const slt_job *job);

/* Adds one slice to the result of the job's task. */
void slt_summarise_slice(const slt_summary *summary, size_t slice);

#endif
