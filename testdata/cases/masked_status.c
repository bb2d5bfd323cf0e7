/* A 16-bit test of volatile words, in which SDCC for hc08 clears a byte of the operand. */
#include "board.h"

B0 volatile uint16_t pending;
B1 volatile uint16_t forced;

uint8_t is_high(uint8_t bits) { if (((uint16_t)bits << 8) & pending) return 1; return 0; }
uint8_t is_low(uint8_t bits) { if (bits & pending) return 1; return 0; }

uint16_t now, last;
uint16_t due(uint16_t mask) { last = now; if (mask & pending) return mask; return 0; }

uint16_t run(void)
{
    uint16_t served = 0;
    for (uint8_t i = 0; i < 8; i++) {
        pending = i;
        forced = i << 8;
        if ((pending | forced) & 4)
            served += 3;
        if (~pending & 0x102)
            served += 16;
        now = 0xffff;
        served += due(0x100);
        served += is_high(i) * 1000 + is_low(i) * 256;
    }
    return served;
}
