#include "multistep.h"

MULTISTEP_PLUGIN("imex", ROTHE_LINEAR_PART,
                 "backward differences, orders 1 to 5, with only the linear part implicit",
                 "Ascher, Ruuth and Wetton 1995");
