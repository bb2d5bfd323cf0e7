// right: 2
#include "board.h"
#ifdef __SDCC_mcs51
__sfr __at(0x90) PORT;
#elif defined __SDCC_z80
__sfr __at(0x10) PORT;
#else
volatile uint8_t PORT;
#endif
B0 uint8_t a0 = 2;
B1 uint8_t b1;
uint16_t run(void) { PORT = 0; b1 = a0 | (PORT & 0); return b1; }
