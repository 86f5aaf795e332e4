#include "../kernel/lean.h"

#include "../core/builds.h"

#define LANES 2
#define KERNEL_NAME slt_portable_linear
#define SCANNER_NAME slt_portable_scan
#include "../kernel/number_linear.h"

#include "../kernel/kernel.h"
#include "../kernel/scan.h"
