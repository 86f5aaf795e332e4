#include "../kernel/lean.h"

#include "../core/builds.h"

#define LANES 2
#define KERNEL_NAME slt_portable_wide
#include "../kernel/number_wide.h"

#include "../kernel/kernel.h"
