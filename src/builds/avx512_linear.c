#include "../kernel/lean.h"

#include "../core/builds.h"

#ifdef SLT_HAVE_AVX
#define LANES 8
#define KERNEL_NAME slt_avx512_linear
#define MULTIPLIER_NAME slt_avx512_multiply
#define SCANNER_NAME slt_avx512_scan
#include "../kernel/number_linear.h"

#include "../kernel/kernel.h"
#include "../kernel/products.h"
#include "../kernel/scan.h"
#endif
