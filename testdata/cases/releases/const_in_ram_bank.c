// right: 40
#include "board.h"
B0 const uint8_t limit = 40;
uint16_t run(void) { return limit; }
