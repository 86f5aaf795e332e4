#include "lattice.h"

enum { SLICE_SETS = 2048 };

double slt_count_sets(int n_candidates, int depth) {
  double layer = 1;
  double total = 1;
  for (int k = 1; k <= depth && k <= n_candidates; k++) {
    layer = layer * (n_candidates - k + 1) / k;
    total += layer;
  }
  return total;
}

void slt_lattice_reserve(slt_lattice *lattice, int n_candidates, int depth, slt_arena *arena) {
  lattice->n_candidates = n_candidates;
  lattice->depth = depth < n_candidates ? depth : n_candidates;
  lattice->layer[0] = 0;
  for (int k = 0; k <= lattice->depth; k++) {
    lattice->layer[k + 1] = (size_t)slt_count_sets(n_candidates, k);
  }
  const size_t d = (size_t)lattice->depth;
  const size_t n_lower = lattice->layer[d];
  lattice->n_lower = n_lower;
  lattice->n_sets = lattice->layer[d + 1];
  lattice->size = slt_take(arena, n_lower, sizeof(int));
  lattice->next = slt_take(arena, n_lower, sizeof(int));
  lattice->member = slt_take(arena, n_lower, d * sizeof(int));
  lattice->extend = slt_take(arena, n_lower, sizeof(size_t));
  lattice->without = slt_take(arena, n_lower, d * sizeof(size_t));
  lattice->slice = slt_take(arena, (size_t)n_candidates + 2, sizeof(slt_slice));
}

/* Writes the tables of the lower set prefix + {k}. */
static void describe_set(slt_lattice *lattice, size_t prefix, int k) {
  const size_t set = lattice->extend[prefix] + (size_t)k;
  const int last = lattice->size[prefix];
  int *member = lattice->member + set * (size_t)lattice->depth;
  size_t *without = lattice->without + set * (size_t)lattice->depth;
  for (int t = 0; t < last; t++) {
    member[t] = slt_members(lattice, prefix)[t];
    without[t] = lattice->extend[slt_faces(lattice, prefix)[t]] + (size_t)k;
  }
  member[last] = k;
  without[last] = prefix;
  lattice->size[set] = last + 1;
  lattice->next[set] = k + 1;
}

static void cut_slices(slt_lattice *lattice) {
  const size_t first_run = lattice->layer[lattice->depth - 1];
  size_t n = 0;
  lattice->slice[0] = (slt_slice){0, first_run, 0};
  for (size_t run = first_run + 1; run < lattice->n_lower; run++) {
    const int candidate = slt_members(lattice, run)[0];
    const size_t set = lattice->extend[run] + (size_t)lattice->next[run];
    if (candidate != slt_members(lattice, run - 1)[0] &&
        set - lattice->slice[n].set >= SLICE_SETS) {
      lattice->slice[++n] = (slt_slice){candidate, run, set};
    }
  }
  lattice->slice[++n] = (slt_slice){lattice->n_candidates, lattice->n_lower, lattice->n_sets};
  lattice->n_slices = n;
}

void slt_lattice_build(slt_lattice *lattice) {
  size_t n_numbered = 1;
  lattice->size[0] = 0;
  lattice->next[0] = 0;
  for (size_t prefix = 0; prefix < lattice->n_lower; prefix++) {
    const int next = lattice->next[prefix];
    lattice->extend[prefix] = n_numbered - (size_t)next;
    n_numbered += (size_t)(lattice->n_candidates - next);
    if (lattice->size[prefix] + 1 < lattice->depth) {
      for (int k = next; k < lattice->n_candidates; k++) {
        describe_set(lattice, prefix, k);
      }
    }
  }
  cut_slices(lattice);
}
