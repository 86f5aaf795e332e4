#include "../kernel/lean.h"

#include "../core/builds.h"

#define LANES 2
#define KERNEL_NAME slt_portable_max
#include "../kernel/number_max.h"

#include "../kernel/kernel.h"
