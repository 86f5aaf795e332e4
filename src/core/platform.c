#include "platform.h"

#include "arena.h"

#include <stdint.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { HUGE_PAGE = 1 << 21 };

int slt_usable_threads(int wanted) {
  int most = 1;
#ifdef _OPENMP
  most = omp_get_num_procs();
  most = omp_get_thread_limit() < most ? omp_get_thread_limit() : most;
#endif
  return wanted < most ? wanted : most;
}

void slt_prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
  const size_t skipped = (HUGE_PAGE - (uintptr_t)start % HUGE_PAGE) % HUGE_PAGE;
  if (size > skipped + HUGE_PAGE) {
    (void)madvise((char *)start + skipped, size - skipped, MADV_HUGEPAGE);
  }
#else
  (void)start;
  (void)size;
#endif
}

char *slt_allocate(double bytes, void **allocation) {
  if (bytes > (double)(SIZE_MAX / 2)) {
    return NULL;
  }
  const size_t size = (size_t)bytes;
  const size_t alignment = size / 2 > HUGE_PAGE ? HUGE_PAGE : SLT_ALIGNMENT;
  char *start = malloc(size + alignment);
  *allocation = start;
  if (!start) {
    return NULL;
  }
  start += (alignment - (uintptr_t)start % alignment) % alignment;
  if (alignment == HUGE_PAGE) {
    slt_prefer_huge_pages(start, size);
  }
  return start;
}

unsigned slt_flush_subnormals(void) {
  unsigned mode = 0;
#ifdef __x86_64__
  mode = _MM_GET_FLUSH_ZERO_MODE();
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
  return mode;
}

void slt_restore_subnormals(unsigned mode) {
#ifdef __x86_64__
  _MM_SET_FLUSH_ZERO_MODE(mode);
#else
  (void)mode;
#endif
}
