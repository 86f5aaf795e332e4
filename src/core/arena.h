/* Carves arrays out of one allocation. With a NULL base it only counts, so the
 * same code sizes a workspace and lays it out. */
#ifndef SLT_ARENA_H
#define SLT_ARENA_H

#include <stddef.h>

enum { SLT_ALIGNMENT = 64 };

typedef struct {
  char *base;
  double used; /* a double: exact for any real memory, and never overflows */
} slt_arena;

static inline void *slt_take(slt_arena *arena, size_t count, size_t size) {
  void *start = arena->base ? arena->base + (size_t)arena->used : NULL;
  const size_t padding = (SLT_ALIGNMENT - count * size % SLT_ALIGNMENT) % SLT_ALIGNMENT;
  arena->used += (double)count * (double)size + (double)padding;
  return start;
}

#endif
