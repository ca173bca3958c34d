#include "rosenbrock.h"

ROSENBROCK_PLUGIN(ros2, 2, "Rosenbrock, order 2, 2 stages, L-stable",
                  "Verwer, Spee, Blom and Hundsdorfer 1999");
