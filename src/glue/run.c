/* Runs a job, and hands control back to R between rounds. */
#include "glue.h"

#include "../core/platform.h"
#include "../core/summaries.h"

#include <string.h>

enum {
  STATUS,
  BYTES,
  N_WIDE,
  LOG_EVIDENCE,
  PROBABILITY,
  FULL,
  VALUES,
  MEMBERS,
  COEFFICIENTS,
  ALONE,
  RECORD
};

typedef struct {
  slt_job job;
  slt_settings settings;
  slt_schedule schedule;
  slt_status status;
  SEXP job_list, progress, result;
} run;

static double count_values(const slt_job *job) {
  const double n_problems = (double)job->n_problems;
  if (slt_on_whole_lattice(job)) {
    const double n_tables = job->task == TASK_SCORES ? (double)job->n_contexts : 1;
    return slt_count_sets(job->n_regulators, job->depth) * n_tables * n_problems;
  }
  if (job->task == TASK_EFFECTS) {
    return N_EFFECTS * N_MOMENTS * (double)job->n_pairs * (double)job->n_nodes;
  }
  if (job->task == TASK_CHANGES) {
    return ((double)job->n_pairs + n_problems * (job->depth + 1)) * (double)job->n_nodes;
  }
  return job->task == TASK_TOP_SETS ? (double)job->n_sets * n_problems * (double)job->n_nodes : 0;
}

static void allocate_results(slt_job *job, size_t n_designs, SEXP result) {
  const double n_nodes = (double)job->n_nodes;
  const double n_problems = (double)job->n_problems;
  job->log_evidence = slt_new_doubles(result, LOG_EVIDENCE, n_problems);
  job->alone = slt_new_doubles(result, ALONE, n_problems);
  job->values = slt_new_doubles(result, VALUES, count_values(job));
  if (slt_needs_posterior(job)) {
    job->probability = slt_new_doubles(result, PROBABILITY, (double)job->n_pairs * n_nodes);
    job->full = slt_new_doubles(result, FULL, n_problems * n_nodes);
  }
  if (slt_needs_draws(job) || job->task == TASK_TOP_SETS) {
    const double n = (double)job->n_sets * n_problems * n_nodes * job->depth;
    slt_require(n <= (double)R_XLEN_T_MAX, "size");
    job->members = INTEGER(SET_VECTOR_ELT(result, MEMBERS, Rf_allocVector(INTSXP, (R_xlen_t)n)));
    for (R_xlen_t i = 0; i < (R_xlen_t)n; i++) {
      job->members[i] = 0;
    }
  }
  if (job->task == TASK_COEFFICIENTS) {
    SEXP list = SET_VECTOR_ELT(result, COEFFICIENTS, Rf_allocVector(VECSXP, (R_xlen_t)n_designs));
    for (size_t i = 0; i < n_designs; i++) {
      slt_design *design = job->designs + i;
      design->coefficients =
          slt_new_doubles(list, (R_xlen_t)i, (double)(design->n_columns * design->n_responses));
    }
  }
}

/* Replays the job's `record` if that was made for the same blocks, or else makes one if it fits in
 * the bytes of `room`. A record starts with the lanes, which decide the blocks. */
static void attach_record(run *r) {
  const double lanes = (double)r->schedule.lanes;
  const double size = 1 + r->schedule.record_size;
  if (size == (double)slt_length(r->job_list, "record")) {
    const double *record = slt_doubles(r->job_list, "record", (size_t)size);
    r->job.replay = record[0] == lanes ? record + 1 : NULL;
  } else if (size * sizeof(double) <= slt_double(r->job_list, "room", 0, (double)R_XLEN_T_MAX)) {
    const size_t bytes = (size_t)size * sizeof(double);
    double *record =
        REAL(SET_VECTOR_ELT(r->result, RECORD, Rf_allocVector(REALSXP, (R_xlen_t)size)));
    slt_prefer_huge_pages(record, bytes);
    memset(record, 0, bytes);
    record[0] = lanes;
    r->job.record = record + 1;
  }
}

static SEXP work(void *data) {
  run *r = data;
  slt_schedule *schedule = &r->schedule;
  r->status = slt_schedule_open(schedule, &r->job, r->settings);
  if (r->status == SLT_OK) {
    attach_record(r);
  }
  while (r->status == SLT_OK) {
    r->status = slt_schedule_round(schedule);
    if (r->status != SLT_OK || schedule->n_done == schedule->n_blocks) {
      break;
    }
    R_CheckUserInterrupt();
    if (Rf_isFunction(r->progress)) {
      SEXP share = PROTECT(Rf_ScalarReal(slt_schedule_progress(schedule)));
      SEXP call = PROTECT(Rf_lang2(r->progress, share));
      Rf_eval(call, R_BaseEnv);
      UNPROTECT(2);
    }
  }
  return R_NilValue;
}

static void clean_up(void *data) { slt_schedule_close(&((run *)data)->schedule); }

SEXP slt_run_job(SEXP job_list, SEXP settings, SEXP progress) {
  const char *names[] = {"status", "bytes",   "n_wide",       "log_evidence", "probability", "full",
                         "values", "members", "coefficients", "alone",        "record",      ""};
  run r = {.settings = slt_unpack_settings(settings), .job_list = job_list, .progress = progress};
  slt_unpack_job(job_list, &r.job);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r.result = result;
  allocate_results(&r.job, slt_length(slt_field(job_list, "evidence"), "designs"), result);
  R_ExecWithCleanup(work, &r, clean_up, &r);
  *slt_new_doubles(result, STATUS, 1) = r.status;
  *slt_new_doubles(result, BYTES, 1) = r.schedule.bytes;
  *slt_new_doubles(result, N_WIDE, 1) = (double)r.schedule.n_wide;
  UNPROTECT(1);
  return result;
}

SEXP slt_list_builds(void) {
  const int n = slt_count_builds();
  SEXP names = PROTECT(Rf_allocVector(STRSXP, n));
  for (int i = 0; i < n; i++) {
    SET_STRING_ELT(names, i, Rf_mkChar(slt_builds[i].name));
  }
  UNPROTECT(1);
  return names;
}
