/* SDCC for mcs51 shifts a signed byte wrongly if that comes straight from external memory. */
#include "board.h"

B0 int8_t sample;
B1 uint8_t shift;

int8_t scaled(uint8_t by) { return sample >> by; }

uint16_t run(void)
{
    uint16_t sum = 0;
    for (shift = 0; shift < 4; shift++) {
        uint8_t by = shift;
        sample = 24;
        sum = sum * 5 + scaled(by);
        sample = -77;
        sum = sum * 5 + scaled(by);
    }
    return sum;
}
