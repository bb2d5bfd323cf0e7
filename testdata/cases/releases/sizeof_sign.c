// right: 65535
#include <stddef.h>
#include "board.h"
struct pair { int16_t x, y; };
B0 int16_t a = -3;
B1 int32_t b, c;
uint16_t run(void) { b = a * sizeof(struct pair); c = a * sizeof a; return (b & c) >> 16; }
