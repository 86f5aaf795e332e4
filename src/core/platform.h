/* What differs between machines: threads, large allocations and subnormals. */
#ifndef SLT_PLATFORM_H
#define SLT_PLATFORM_H

#include <stddef.h>

/* `wanted`, cut to the processors and OMP_THREAD_LIMIT; 1 without OpenMP. */
int slt_usable_threads(int wanted);

/* Aligned memory, or NULL. Pass *allocation to free(). */
char *slt_allocate(double bytes, void **allocation);

/* x86 is a hundred times slower on subnormal numbers. The error bound of the
 * linear path counts them as lost, so this thread may as well round them to 0. */
unsigned slt_flush_subnormals(void);
void slt_restore_subnormals(unsigned mode);

/* Faulting in small pages can cost as much as the arithmetic. Only a hint. */
void slt_prefer_huge_pages(void *start, size_t size);

#endif
