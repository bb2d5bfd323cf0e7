// right: 15
#include "board.h"
enum { SCALE = 1000L };
B0 int16_t a;
B1 int32_t b;
uint16_t run(void) { a = 1000; b = a * SCALE; return b >> 16; }
