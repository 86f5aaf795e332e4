#include "../kernel/lean.h"

#include "../core/builds.h"

#ifdef SLT_HAVE_AVX
#define LANES 4
#define KERNEL_NAME slt_avx2_linear
#define MULTIPLIER_NAME slt_avx2_multiply
#define SCANNER_NAME slt_avx2_scan
#include "../kernel/number_linear.h"

#include "../kernel/kernel.h"
#include "../kernel/products.h"
#include "../kernel/scan.h"
#endif
