#include "peer.h"

PEER_PLUGIN(peer4, 3, rodas4p, "two-step peer, order 3 (4 at constant steps)");
