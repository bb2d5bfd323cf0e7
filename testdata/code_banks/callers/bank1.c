#define BANK 1
#include "api.h"

static const uint8_t pitches[2] = {90, 91};

uint8_t sound(uint8_t i) BANKED { return tile(i) + pitches[i]; }
