#include "peer.h"

PEER_PLUGIN(peer5, 4, rodas5p, "two-step peer, order 4 (5 at constant steps)");
