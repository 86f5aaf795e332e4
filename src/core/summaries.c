#include "summaries.h"

#include "regression.h"

#include <math.h>

size_t slt_summary_scratch(const slt_job *job) { return slt_regression_scratch(job->max_rank); }

/* Keeps the best sets of each lane in a heap with the worst of them on top. */
static void rank_set(const slt_summary *summary, const slt_set *set, const double *posterior) {
  const slt_worker *worker = summary->worker;
  const slt_job *job = worker->job;
  const size_t depth = (size_t)job->depth;
  for (size_t lane = 0; lane < worker->n_problems; lane++) {
    const size_t heap =
        (summary->node * job->n_problems + worker->first_problem + lane) * job->n_sets;
    double *value = job->values + heap;
    int *members = job->members + heap * depth;
    if (posterior[lane] <= value[0]) {
      continue;
    }
    size_t at = 0;
    for (size_t child = 1; child < job->n_sets; child = 2 * at + 1) {
      child += child + 1 < job->n_sets && value[child + 1] < value[child];
      if (value[child] >= posterior[lane]) {
        break;
      }
      value[at] = value[child];
      for (size_t t = 0; t < depth; t++) {
        members[at * depth + t] = members[child * depth + t];
      }
      at = child;
    }
    value[at] = fmin(posterior[lane], 1);
    slt_write_set(worker, lane, set, members + at * depth);
  }
}

/* Adds one component to a mixture's moments, by West's stable update. */
static void add_moments(double *moment, double weight, slt_coefficient coefficient) {
  const double distance = coefficient.mean - moment[MOMENT_MEAN];
  const double before = moment[MOMENT_WEIGHT];
  moment[MOMENT_WEIGHT] += weight;
  const double share = weight / moment[MOMENT_WEIGHT];
  moment[MOMENT_MEAN] += share * distance;
  moment[MOMENT_SQUARES] += weight * coefficient.variance + before * share * distance * distance;
  moment[MOMENT_POSITIVE] += weight * coefficient.positive;
}

/* The regression of one lane on a set. It reuses the last lane's factor if it can. */
static void regress(const slt_summary *summary, const slt_set *set, size_t lane,
                    slt_regression *regression) {
  const slt_worker *worker = summary->worker;
  const slt_job *job = worker->job;
  const size_t cell = slt_lane_cell(worker, lane, job->nodes[summary->node].context);
  const slt_design *design = job->designs + job->design_of[cell];
  const size_t response = (size_t)job->column_of[cell];
  if (regression->design != design || job->own_candidates || design->update_start ||
      design->itself) {
    slt_regression_start(regression, design, response, job->max_rank, summary->scratch);
    for (int t = 0; t < set->size; t++) {
      slt_regression_add(regression, slt_lane_regulator(worker, set->member[t], lane));
    }
  }
  slt_regression_solve(regression, response);
}

static void add_effects(const slt_summary *summary, const slt_set *set, const double *posterior) {
  const slt_worker *worker = summary->worker;
  const slt_job *job = worker->job;
  const double negligible = job->negligible / (double)worker->lattice.n_lower;
  slt_regression regression;
  regression.design = NULL;
  for (size_t lane = 0; lane < worker->n_problems; lane++) {
    bool solved = false;
    for (int t = 0; t < set->size && posterior[lane] > negligible * job->threshold; t++) {
      const int pair = slt_lane_pair(worker, set->member[t], lane);
      const size_t edge = summary->node * job->n_pairs + (size_t)pair;
      if (pair < 0 || job->probability[edge] < job->threshold ||
          posterior[lane] <= negligible * job->probability[edge]) {
        continue;
      }
      if (!solved) {
        regress(summary, set, lane, &regression);
        solved = true;
      }
      const int place[N_EFFECTS] = {
          regression.place[t],
          slt_regression_shift(&regression, slt_lane_regulator(worker, set->member[t], lane))};
      for (size_t effect = 0; effect < N_EFFECTS; effect++) {
        if (place[effect] >= 0) {
          add_moments(job->values + (edge * N_EFFECTS + effect) * N_MOMENTS, posterior[lane],
                      slt_regression_coefficient(&regression, (size_t)place[effect]));
        }
      }
    }
  }
}

static void add_coefficients(const slt_summary *summary, const slt_set *set,
                             const double *posterior) {
  const slt_worker *worker = summary->worker;
  slt_regression regression;
  regression.design = NULL;
  for (size_t lane = 0; lane < worker->n_problems; lane++) {
    if (posterior[lane] * (double)worker->lattice.n_sets > worker->job->negligible) {
      regress(summary, set, lane, &regression);
      slt_regression_accumulate(&regression, posterior[lane]);
    }
  }
}

void slt_summarise_slice(const slt_summary *summary, size_t slice) {
  const slt_lattice *lattice = &summary->worker->lattice;
  const slt_task task = summary->worker->job->task;
  void (*const visit)(const slt_summary *, const slt_set *, const double *) =
      task == TASK_TOP_SETS ? rank_set : (task == TASK_EFFECTS ? add_effects : add_coefficients);
  slt_set set = {0};
  if (slice == 0) {
    visit(summary, &set, summary->posterior);
  }
  for (size_t prefix = slt_first_prefix(lattice, slice); prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const int last = lattice->size[prefix];
    set.size = last + 1;
    for (int t = 0; t < last; t++) {
      set.member[t] = slt_members(lattice, prefix)[t];
    }
    for (int k = lattice->next[prefix]; k < lattice->n_candidates; k++) {
      set.member[last] = k;
      visit(summary, &set,
            summary->posterior + (lattice->extend[prefix] + (size_t)k) * summary->lanes);
    }
  }
}
