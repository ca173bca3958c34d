#include "rosenbrock.h"

ROSENBROCK_PLUGIN(ros3pl, 3, "Rosenbrock, order 3, 4 stages, L-stable", "Lang and Teleaga 2008");
