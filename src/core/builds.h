/* The builds of the one kernel source, and which of them this machine runs. */
#ifndef SLT_BUILDS_H
#define SLT_BUILDS_H

#include "columns.h"
#include "kinetic.h"
#include "worker.h"

/* GCC on Windows misaligns the stack for AVX. */
#if defined(__x86_64__) && !defined(_WIN32)
#define SLT_HAVE_AVX
#endif

typedef struct {
  const char *name;
  size_t lanes;
  const slt_kernel *linear, *wide;
  slt_scanner *scan;
  slt_multiplier *multiply; /* NULL to use the BLAS */
} slt_build;

/* From narrow to wide. The first slt_count_builds() of them run here. */
extern const slt_build slt_builds[];
int slt_count_builds(void);

extern const slt_kernel slt_portable_linear, slt_portable_wide, slt_portable_max;
extern const slt_kernel slt_avx2_linear, slt_avx2_wide, slt_avx512_linear, slt_avx512_wide;
slt_scanner slt_portable_scan, slt_avx2_scan, slt_avx512_scan;
slt_multiplier slt_avx2_multiply, slt_avx512_multiply;

#endif
