/* Enough to be copied by a loop. */
#include "spaces.h"
lazy0 FAR uint8_t many[40] = {[39] = 3};
lazy1 FAR uint8_t last = 2;
