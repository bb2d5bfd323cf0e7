// right: 1000
// ports: mcs51
// flags: -Wp-include,timer.h
// with: timer.c
#include <8051.h>
#include "board.h"

B0 volatile uint16_t count;
void start(void), stop(void);

static void bump(void) __critical { count++; }
static void disable(void) { EA = 0; }

uint16_t run(void)
{
    uint8_t i;
    count = 0;
    start();
    for (i = 0; i < 200; i++) bump();
    for (i = 0; i < 200; i++) __critical { count++; }
    for (i = 0; i < 200; i++) { EA = 0; count++; EA = 1; }
    for (i = 0; i < 200; i++) { IE &= 0x7f; count++; IE |= 0x80; }
    for (i = 0; i < 200; i++) { disable(); count++; EA = 1; }
    stop();
    return count;
}
