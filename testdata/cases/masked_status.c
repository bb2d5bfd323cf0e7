/* A 16-bit test of volatile words, in which SDCC for hc08 clears a byte of the operand. */
#include "board.h"

B0 FAR volatile uint16_t pending;
B1 FAR volatile uint16_t forced;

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
    }
    return served;
}
