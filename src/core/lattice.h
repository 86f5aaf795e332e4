/* The parent sets of at most `depth` out of `n_candidates`, numbered by size
 * and then in dictionary order. Sets below the largest size are "lower" sets;
 * only they have tables. Every other set is a lower set, its prefix, followed
 * by one larger candidate, and the sets with one prefix (a "run") lie side by
 * side. */
#ifndef SLT_LATTICE_H
#define SLT_LATTICE_H

#include "arena.h"

enum { SLT_MAX_DEPTH = 30 };

typedef struct {
  int size;
  int member[SLT_MAX_DEPTH];
} slt_set;

/* The top sets are cut into slices that fit in the cache. A slice holds all
 * sets that start with some candidates, and ends where the next one starts. */
typedef struct {
  int candidate;
  size_t run; /* the first prefix of size depth - 1 */
  size_t set; /* the first set; slice 0 also covers the lower sets */
} slt_slice;

typedef struct {
  int n_candidates, depth;
  size_t n_sets, n_lower, n_slices;
  size_t layer[SLT_MAX_DEPTH + 2]; /* the first set of each size */
  int *size;                       /* [lower] */
  int *next;                       /* [lower] the first candidate to append */
  int *member;                     /* [lower][depth] */
  size_t *extend;                  /* [lower] T + {k} is set extend[T] + k */
  size_t *without;                 /* [lower][depth] T less its t-th member */
  slt_slice *slice;                /* [n_slices + 1] */
} slt_lattice;

/* The number of sets, as a double so that it cannot overflow. */
double slt_count_sets(int n_candidates, int depth);

/* Sets the sizes and reserves the tables. depth is cut to n_candidates. */
void slt_lattice_reserve(slt_lattice *lattice, int n_candidates, int depth, slt_arena *arena);

/* Fills the tables, in O(depth^2 n_lower). */
void slt_lattice_build(slt_lattice *lattice);

static inline size_t slt_set_index(const slt_lattice *lattice, const slt_set *set) {
  size_t index = 0;
  for (int t = 0; t < set->size; t++) {
    index = lattice->extend[index] + (size_t)set->member[t];
  }
  return index;
}

static inline const int *slt_members(const slt_lattice *lattice, size_t lower) {
  return lattice->member + lower * (size_t)lattice->depth;
}

static inline const size_t *slt_faces(const slt_lattice *lattice, size_t lower) {
  return lattice->without + lower * (size_t)lattice->depth;
}

/* The prefixes from here to the next slice's `run` give all the non-empty sets
 * of a slice, whatever their size. */
static inline size_t slt_first_prefix(const slt_lattice *lattice, size_t slice) {
  return slice == 0 ? 0 : lattice->slice[slice].run;
}

#endif
