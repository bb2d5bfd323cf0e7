// right: 7
#include "board.h"
B0 uint16_t a;
uint16_t run(void) { a = 0; return a ?: 7; }
