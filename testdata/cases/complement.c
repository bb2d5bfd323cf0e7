/* SDCC 4.6 loses the cast once `check` has gone into a temporary. */
#include "board.h"

B0 uint8_t check;
B1 uint8_t id;
static uint16_t shown;

void report(uint16_t is_intact) { shown = is_intact; }
void verify(void) { report((uint8_t)~check == id); }

uint16_t run(void)
{
    check = 0x5a;
    id = 0xa5;
    verify();
    return shown;
}
