#include "builds.h"

const slt_build slt_builds[] = {
    {"portable", 2, &slt_portable_linear, &slt_portable_wide, slt_portable_scan, NULL},
#ifdef SLT_HAVE_AVX
    {"avx2", 4, &slt_avx2_linear, &slt_avx2_wide, slt_avx2_scan, slt_avx2_multiply},
    {"avx512", 8, &slt_avx512_linear, &slt_avx512_wide, slt_avx512_scan, slt_avx512_multiply},
#endif
};

int slt_count_builds(void) {
#ifdef SLT_HAVE_AVX
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 3 : 2;
  }
#endif
  return 1;
}
