// right: 8
#include "board.h"
B0 int16_t a = 1; __typeof(a) c = 5; B1 int16_t b = 2;
uint16_t run(void) { return a + b + c; }
