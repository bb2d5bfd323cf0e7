// right: 3910
// flags: -std=c23
#include "board.h"
B0 int16_t a; B1 int32_t b;
uint16_t run(void) { a = 1000; auto k = 1000L; auto v = a; b = a * k + v; return b >> 8; }
