// right: 9 65535
#include "board.h"
char text[12];
char *B0 from = text + 10;
B1 int32_t far;
uint16_t run(void) { far = (from - text) * 4000; return far < 0 ? 65535 : far >> 12; }
