#include "rosenbrock.h"

ROSENBROCK_PLUGIN(rodas5p, 5, "Rosenbrock, order 5, 8 stages, stiffly accurate", "Steinebach 2023");
