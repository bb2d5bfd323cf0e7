#define BANK 2
#include "machine.h"

uint16_t score(uint8_t i);

uint16_t title(uint8_t lives) { return lives * 100; }
uint16_t level(void) BANKED { return score(1) + 1; }
