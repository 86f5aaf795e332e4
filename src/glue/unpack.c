/* From the list that R/engine.R builds to an slt_job. */
#include "glue.h"

#include <float.h>
#include <limits.h>

/* R frees it when the call ends, however it ends. */
static void *transient(size_t count, size_t size) { return R_alloc(count * size + 1, 1); }

static void unpack_tree(SEXP tree, slt_job *job) {
  const size_t n = slt_length(tree, "parent");
  slt_require(n > 0 && n < INT_MAX, "parent");
  const int *parent = slt_integers(tree, "parent", n, -1, (int)n);
  const int *context = slt_integers(tree, "context", n, -1, (int)job->n_contexts - 1);
  const int *multiplicity = slt_integers(tree, "multiplicity", n, 0, 1);
  const int *clamped = slt_integers(tree, "clamped", n, 0, job->required != NULL);
  const double *gain = slt_doubles(tree, "gain", n);
  const double *loss = slt_doubles(tree, "loss", n);
  const size_t n_weights = slt_length(tree, "weight");
  const double *weight = slt_doubles(tree, "weight", n_weights);
  const int *weighted = slt_integers(tree, "weighted", n, -1, (int)n);
  slt_node *nodes = transient(n, sizeof(slt_node));
  for (size_t v = 0; v < n; v++) {
    slt_require(parent[v] < (int)v, "parent");
    slt_require(gain[v] >= 0 && gain[v] <= DBL_MAX && loss[v] > 0 && loss[v] <= DBL_MAX, "gain");
    slt_require(weighted[v] < 0 || ((size_t)weighted[v] + 1) * job->n_pairs <= n_weights,
                "weighted");
    nodes[v] =
        (slt_node){.parent = parent[v],
                   .context = context[v],
                   .gain = gain[v],
                   .loss = loss[v],
                   .weight = weighted[v] < 0 ? NULL : weight + (size_t)weighted[v] * job->n_pairs,
                   .multiplicity = multiplicity[v],
                   .clamped = clamped[v],
                   .leaf = true};
  }
  for (size_t v = n; v-- > 0;) {
    if (parent[v] >= 0) {
      nodes[v].last_child = nodes[parent[v]].leaf;
      nodes[parent[v]].leaf = false;
    }
  }
  job->n_nodes = n;
  job->nodes = nodes;
}

static void unpack_problems(SEXP problems, int n_responses, slt_job *job) {
  const size_t n = slt_length(problems, "response");
  job->n_problems = n;
  job->n_pairs = slt_length(problems, "candidate");
  slt_require(n > 0 && job->n_pairs < INT_MAX, "response");
  job->response = slt_integers(problems, "response", n, 0, n_responses - 1);
  job->pair = slt_integers(problems, "pair", n + 1, 0, (int)job->n_pairs);
  job->candidate = slt_integers(problems, "candidate", job->n_pairs, 0, job->n_regulators - 1);
  job->weight = slt_doubles(problems, "weight", job->n_pairs);
  for (size_t i = 0; i < n; i++) {
    slt_require(job->pair[i] <= job->pair[i + 1], "pair");
    for (int k = job->pair[i] + 1; k < job->pair[i + 1]; k++) {
      slt_require(job->candidate[k - 1] < job->candidate[k], "candidate");
    }
  }
  if (slt_length(problems, "required") > 0) {
    job->required = slt_integers(problems, "required", n, 0, job->n_regulators - 1);
  }
}

static void unpack_columns(SEXP list, slt_design *design, slt_job *job) {
  const size_t n = design->n_rows = (size_t)slt_integer(list, "n_rows", 0, INT_MAX);
  design->x = slt_doubles(list, "x", n * design->n_columns);
  design->y = slt_doubles(list, "y", n * design->n_responses);
  job->max_rows = n > job->max_rows ? n : job->max_rows;
  job->has_columns = true;
  if (design->own_df) {
    slt_require(!slt_needs_regressions(job), "task");
    design->row_class = slt_integers(list, "row_class", n, 0, 1);
  }
}

static void unpack_updates(SEXP list, slt_design *design, slt_job *job) {
  const size_t n = slt_length(list, "update_sign");
  slt_require(n < INT_MAX, "update_sign");
  design->update_start = slt_integers(list, "update_start", design->n_responses + 1, 0, (int)n);
  design->update = slt_doubles(list, "update", n * design->n_columns);
  design->update_sign = slt_doubles(list, "update_sign", n);
  for (size_t r = 0; r < design->n_responses; r++) {
    const int own = design->update_start[r + 1] - design->update_start[r];
    slt_require(own >= 0, "update_start");
    job->max_rows = (size_t)own > job->max_rows ? (size_t)own : job->max_rows;
  }
  job->has_columns = true;
}

static slt_design unpack_design(SEXP list, slt_job *job) {
  slt_design design = {0};
  design.start = slt_integers(list, "start", (size_t)job->n_regulators + 1, 0, INT_MAX);
  design.n_columns = (size_t)design.start[job->n_regulators];
  design.n_responses = slt_length(list, "responses");
  design.shift =
      slt_integers(list, "shift", (size_t)job->n_regulators, -1, (int)design.n_columns - 1);
  if (slt_length(list, "own_df") > 0) {
    design.own_df = slt_integers(list, "own_df", design.n_responses, 0, INT_MAX - 2);
    design.own_g = slt_doubles(list, "own_g", design.n_responses);
  }
  if (slt_length(list, "itself") > 0) {
    design.itself = slt_integers(list, "itself", design.n_responses, -1, job->n_regulators - 1);
  }
  if (Rf_isNull(slt_field(list, "gram"))) {
    unpack_columns(list, &design, job);
  } else {
    if (design.own_df) {
      unpack_updates(list, &design, job);
    }
    slt_require(!job->own_candidates || design.update_start, "gram");
    design.gram = slt_doubles(list, "gram", design.n_columns * design.n_columns);
    design.cross = slt_doubles(list, "cross", design.n_columns * design.n_responses);
  }
  design.df = slt_integer(list, "df", 0, INT_MAX - 2);
  design.g = slt_double(list, "g", 0, DBL_MAX);
  for (int j = 0; j <= job->n_regulators; j++) {
    const int width = design.start[j] - (j > 0 ? design.start[j - 1] : 0);
    slt_require(width >= 0, "start");
    job->max_width = (size_t)width > job->max_width ? (size_t)width : job->max_width;
  }
  return design;
}

static void unpack_designs(SEXP evidence, size_t n_cells, slt_job *job) {
  SEXP list = slt_field(evidence, "designs");
  slt_require(TYPEOF(list) == VECSXP && XLENGTH(list) < INT_MAX, "designs");
  const int n = (int)XLENGTH(list);
  slt_design *designs = transient((size_t)n, sizeof(slt_design));
  for (int i = 0; i < n; i++) {
    designs[i] = unpack_design(VECTOR_ELT(list, i), job);
  }
  job->designs = designs;
  job->max_rank = ((size_t)job->depth + 1) * job->max_width;
  job->design_of = slt_integers(evidence, "design_of", n_cells, 0, n - 1);
  job->column_of = slt_integers(evidence, "column_of", n_cells, 0, INT_MAX);
  for (size_t cell = 0; cell < n_cells; cell++) {
    slt_require((size_t)job->column_of[cell] < designs[job->design_of[cell]].n_responses,
                "column_of");
    /* The designs that score a context are of one kind. */
    const slt_design *own = designs + job->design_of[cell];
    const slt_design *first = designs + job->design_of[cell % job->n_contexts];
    slt_require(
        own == first || job->scores ||
            (!own->gram == !first->gram && !own->own_df == !first->own_df && !own->row_class),
        "designs");
  }
}

static void unpack_scores(SEXP evidence, size_t n_cells, slt_job *job) {
  const double n_scores = slt_count_sets(job->n_regulators, job->depth) * (double)n_cells;
  slt_require(n_scores == (double)slt_length(evidence, "scores"), "scores");
  slt_require(!job->own_candidates, "task");
  job->scores = slt_doubles(evidence, "scores", (size_t)n_scores);
  slt_arena arena = {NULL, 0};
  slt_lattice_reserve(&job->scored, job->n_regulators, job->depth, &arena);
  arena = (slt_arena){transient((size_t)arena.used, 1), 0};
  slt_lattice_reserve(&job->scored, job->n_regulators, job->depth, &arena);
  slt_lattice_build(&job->scored);
}

void slt_unpack_job(SEXP list, slt_job *job) {
  SEXP evidence = slt_field(list, "evidence");
  job->task = (slt_task)slt_integer(list, "task", 0, N_TASKS - 1);
  job->depth = slt_integer(list, "depth", 1, SLT_MAX_DEPTH);
  job->n_regulators = slt_integer(evidence, "n_regulators", 1, INT_MAX - 2);
  job->eta_size = slt_integer(list, "eta_size", job->n_regulators, INT_MAX);
  job->n_contexts = (size_t)slt_integer(evidence, "n_contexts", 1, INT_MAX);
  job->n_sets = (size_t)slt_integer(list, "n_sets", 1, INT_MAX);
  job->own_candidates = slt_integer(list, "own_candidates", 0, !slt_on_whole_lattice(job));
  job->negligible = slt_double(list, "negligible", 0, 1);
  job->threshold = slt_double(list, "threshold", 0, 1);
  const int n_responses = slt_integer(evidence, "n_responses", 1, INT_MAX);
  const size_t n_cells = (size_t)n_responses * job->n_contexts;
  if (slt_length(evidence, "scores") > 0) {
    unpack_scores(evidence, n_cells, job);
  }
  if (!job->scores || slt_needs_regressions(job)) {
    unpack_designs(evidence, n_cells, job);
  }
  unpack_problems(slt_field(list, "problems"), n_responses, job);
  unpack_tree(slt_field(list, "tree"), job);
  if (job->task == TASK_DRAWS) {
    const double n = (double)job->n_sets * (double)job->n_nodes * (double)job->n_problems;
    slt_require(n == (double)slt_length(list, "uniforms"), "uniforms");
    job->uniforms = slt_doubles(list, "uniforms", (size_t)n);
  }
}

slt_settings slt_unpack_settings(SEXP list) {
  slt_settings settings;
  settings.threads = slt_integer(list, "threads", 1, INT_MAX);
  settings.build = slt_integer(list, "build", -1, slt_count_builds() - 1);
  settings.wide_only = slt_integer(list, "wide_only", 0, 1);
  settings.memory = slt_double(list, "memory", 0, R_PosInf);
  return settings;
}

const slt_build *slt_chosen_build(SEXP index) {
  const int chosen = Rf_asInteger(index);
  slt_require(chosen >= -1 && chosen < slt_count_builds(), "build");
  return slt_builds + (chosen < 0 ? slt_count_builds() - 1 : chosen);
}
