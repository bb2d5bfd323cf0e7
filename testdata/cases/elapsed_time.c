/* SDCC 4.2 loses the cast once `previous` has gone into a temporary. */
#include "board.h"

B0 uint16_t total;
B1 uint8_t previous;
uint8_t timer = 13;

uint16_t run(void)
{
    uint8_t now = timer;
    previous = 255;
    total = 0;
    total += (uint8_t)(now - previous);
    total = total + (uint8_t)(now + previous);
    return total;
}
