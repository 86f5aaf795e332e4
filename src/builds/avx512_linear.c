#include "../core/builds.h"

#ifdef SLT_HAVE_AVX
#define LANES 8
#define KERNEL_NAME slt_avx512_linear
#include "../kernel/number_linear.h"

#include "../kernel/kernel.h"
#endif
