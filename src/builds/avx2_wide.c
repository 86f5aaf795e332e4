#include "../kernel/lean.h"

#include "../core/builds.h"

#ifdef SLT_HAVE_AVX
#define LANES 4
#define KERNEL_NAME slt_avx2_wide
#include "../kernel/number_wide.h"

#include "../kernel/kernel.h"
#endif
