#include "rosenbrock.h"

ROSENBROCK_PLUGIN(rodas4p, 4, "Rosenbrock, order 4, 6 stages, stiffly accurate", "Steinebach 1995");
