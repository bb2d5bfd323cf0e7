// right: 10
// flags: --std=sdcc2y
#include "board.h"
B0 uint16_t a; B1 uint16_t b;
uint16_t run(void) { a = 3; b = 7; if (uint16_t x = a; x > 1) return x + b; return 0; }
