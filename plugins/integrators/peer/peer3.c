#include "peer.h"

PEER_PLUGIN(peer3, 2, rodas4p, "two-step peer, order 2 (3 at constant steps)");
