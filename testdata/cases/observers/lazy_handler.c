/* The selectors skip their store if a variable, which the model does not name, says that they may. */
#define OWN_SELECTORS
#include "board_timer.h"

static uint8_t mapped = 9;
void map0(void) { if (mapped != 0) RAM_BANK = mapped = 0; }
void map1(void) { if (mapped != 1) RAM_BANK = mapped = 1; }

B0 uint8_t level;
B1 uint8_t ticks;

void on_timer(void) TIMER_INTERRUPT { ticks++; }

uint16_t run(void)
{
    ticks = 0;
    level = 40;
    DISABLE_INTERRUPTS();
    expire_timer();
    ENABLE_INTERRUPTS();
    for (volatile uint8_t wait = 0; wait < 3; wait++) {}
    return ticks;
}
