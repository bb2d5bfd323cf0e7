// right: 104
// flags: --std=sdcc23
#include "board.h"
B0 unsigned _BitInt(12) a=4000; B1 _BitInt(7) b=-3; B1 unsigned _BitInt(12) c=200; B0 unsigned _BitInt(24) d=70000;
uint16_t run(void){return a+c;}
