/* The down-sum D and the up-sum U: zeta transforms in `depth` additions a set.
 *
 * Stage t of a set sums over the subsets that differ from it only in its first
 * t members:  stage[t + 1](S) = stage[t](S) + stage[t](S less its t-th member).
 * The last stage is D, and U is the same scheme transposed. Only the stages of
 * the lower sets are kept. The top layer, which is nearly all of the lattice,
 * is then read once, in order, and so are its faces within a run. */
#ifndef SLT_TRANSFORM_H
#define SLT_TRANSFORM_H

#include "state.h"

#define BY_DEPTH(depth, ...) WITH_CONSTANT(depth, 2, 3, __VA_ARGS__)

/* Where stage t of the t-th face of (prefix + {k}) lies, less k. The last face
 * is the prefix itself, whatever k is. */
INLINE void find_faces(int depth, const slt_lattice *lattice, size_t prefix, size_t *face) {
  for (int t = 0; t < depth - 1; t++) {
    face[t] = (size_t)t * lattice->n_lower + lattice->extend[slt_faces(lattice, prefix)[t]];
  }
  face[depth - 1] = (size_t)(depth - 1) * lattice->n_lower + prefix;
}

/* D at a top set, less the set's own term. */
INLINE num gather(int depth, const num *down, const size_t *face, size_t k) {
  num sum = down[face[depth - 1]];
  if (depth > 1) {
    prefetch_near(down + face[0] + k);
  }
#pragma GCC unroll 2
  for (int t = 0; t < depth - 1; t++) {
    sum = num_add(sum, down[face[t] + k]);
  }
  return sum;
}

/* A top set's part of U, but for the last face, which the caller sums over the run. */
INLINE void scatter(int depth, num *up, const size_t *face, size_t k, num x) {
  if (depth > 1) {
    prefetch_near(up + face[0] + k);
  }
#pragma GCC unroll 2
  for (int t = 0; t < depth - 1; t++) {
    up[face[t] + k] = num_add(up[face[t] + k], x);
  }
}

INLINE void scatter_slice(int depth, const slt_lattice *lattice, size_t slice, const flow *f) {
  const num inner = f->inner[depth];
  const size_t n = (size_t)lattice->n_candidates;
  num *up = f->up;
  size_t face[SLT_MAX_DEPTH];
  for (size_t prefix = lattice->slice[slice].run; prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const num *source = f->source + lattice->extend[prefix];
    num sum = num_zero();
    find_faces(depth, lattice, prefix, face);
    for (size_t k = (size_t)lattice->next[prefix]; k < n; k++) {
      prefetch(source + k);
      const num x = num_mul(inner, source[k]);
      scatter(depth, up, face, k, x);
      sum = num_add(sum, x);
    }
    up[face[depth - 1]] = sum;
  }
}

/* Finishes U on the lower sets, once the top layer is scattered. Stage t of a set
 * is left as the sum over the supersets that add members from position t on. */
KERNEL void up_sum(const slt_lattice *lattice, num *x, num *up) {
  const size_t n = lattice->n_lower;
  for (size_t set = n; set-- > 0;) {
    const size_t *face = slt_faces(lattice, set);
    num sum = x[set];
    for (size_t t = (size_t)lattice->size[set];; t--) {
      sum = num_add(sum, up[t * n + set]);
      up[t * n + set] = sum;
      if (t == 0) {
        break;
      }
      up[(t - 1) * n + face[t - 1]] = num_add(up[(t - 1) * n + face[t - 1]], sum);
    }
    x[set] = sum;
  }
}

KERNEL void down_sum(const slt_lattice *lattice, num *x, num *down) {
  const size_t n = lattice->n_lower;
  for (size_t set = 0; set < n; set++) {
    const size_t *face = slt_faces(lattice, set);
    const size_t size = (size_t)lattice->size[set];
    num sum = x[set];
    for (size_t t = 0; t < size; t++) {
      down[t * n + set] = sum;
      sum = num_add(sum, down[t * n + face[t]]);
    }
    down[size * n + set] = sum;
    x[set] = sum;
  }
}

KERNEL void scale_lower(const slt_lattice *lattice, const num *by_size, const num *x, num *result) {
  for (size_t set = 0; set < lattice->n_lower; set++) {
    result[set] = num_mul(by_size[lattice->size[set]], x[set]);
  }
}

KERNEL void clear_stages(const slt_lattice *lattice, num *stages) {
  /* A set has stages up to its size, and the last is assigned, not added to. */
  for (int t = 0; t < lattice->depth - 1; t++) {
    fill(stages + (size_t)t * lattice->n_lower, lattice->layer[t], lattice->n_lower, num_zero());
  }
}

/* Turns f->lower from the scaled source into the message. */
KERNEL void settle_lower(const slt_lattice *lattice, const flow *f) {
  if (f->up) {
    up_sum(lattice, f->lower, f->up);
  }
  if (f->up && f->down) {
    scale_lower(lattice, f->shared, f->lower, f->lower);
  }
  if (f->down) {
    down_sum(lattice, f->lower, f->down);
  }
}

/* Computes the stages of a message. */
KERNEL void send(slt_worker *w, const flow *f) {
  const slt_lattice *lattice = &w->lattice;
  EACH_SLICE(w, s) {
    if (f->up && s == 0) {
      clear_stages(lattice, f->up);
    }
    if (f->up) {
      BY_DEPTH(lattice->depth, scatter_slice, lattice, s, f);
    }
  }
  if (slt_turn(w, lattice->n_lower)) {
    scale_lower(lattice, f->inner, f->source, f->lower);
    settle_lower(lattice, f);
  }
}

INLINE void absorb_top(int depth, const slt_lattice *lattice, size_t slice, const flow *f,
                       num boost, num *target, peaks *seen) {
  const num own = num_mul(f->inner[depth], f->shared[depth]);
  const num outer = f->outer[depth];
  const num *down = f->down;
  const size_t n = (size_t)lattice->n_candidates;
  peaks peak = *seen;
  size_t face[SLT_MAX_DEPTH];
  for (size_t prefix = lattice->slice[slice].run; prefix < lattice->slice[slice + 1].run;
       prefix++) {
    const num *source = f->source + lattice->extend[prefix];
    num *run = target + lattice->extend[prefix];
    find_faces(depth, lattice, prefix, face);
    for (size_t k = (size_t)lattice->next[prefix]; k < n; k++) {
      prefetch(source + k);
      prefetch(run + k);
      const num term = num_mul(own, source[k]);
      const num message = num_mul(outer, down ? num_add(term, gather(depth, down, face, k)) : term);
      const num product = num_mul(num_mul(boost, run[k]), message);
      run[k] = product;
      peaks_see(&peak, message, product);
    }
  }
  *seen = peak;
}

KERNEL void absorb_lower(const slt_lattice *lattice, const flow *f, num boost, num *target,
                         peaks *seen) {
  *seen = (peaks){vec_of(0), vec_of(0)};
  for (size_t set = 0; set < lattice->n_lower; set++) {
    const num message = num_mul(f->outer[lattice->size[set]], f->lower[set]);
    target[set] = num_mul(num_mul(boost, target[set]), message);
    peaks_see(seen, message, target[set]);
  }
}

/* Multiplies one slice of `target` by `boost` and a message that has been sent. */
KERNEL void absorb_slice(const slt_lattice *lattice, size_t slice, const flow *f, const num *boost,
                         num *target, peaks *seen) {
  if (slice == 0) {
    absorb_lower(lattice, f, *boost, target, seen);
  }
  BY_DEPTH(lattice->depth, absorb_top, lattice, slice, f, *boost, target, seen);
}

#endif
