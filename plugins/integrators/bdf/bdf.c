#include "multistep.h"

MULTISTEP_PLUGIN("bdf", 0, "backward differences, orders 1 to 5, with a Jacobian that is kept",
                 "Gear 1971; Jackson and Sacks-Davis 1980");
