/* A timer's handler reads bank 1 while the code of bank 2 reads bank 3. Build with -DTIMER=tick. */
#include "machine.h"

ROM1 uint8_t notes[2] = {40, 41};
ROM3 uint8_t table[4] = {3, 1, 4, 1};
volatile uint8_t ticks, heard;
uint16_t count(void) BANKED;

void tick(void) TIMER_HANDLER
{
    heard = notes[ticks & 1] - (ticks & 1);
    ticks = (ticks + 1) | (ticks & 0x80);
}

uint16_t run(void)
{
    uint16_t sum;
    START_TIMER(tick);
    sum = count();
    return sum + heard + (ticks > 5);
}
