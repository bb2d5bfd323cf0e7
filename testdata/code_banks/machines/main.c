/* The selectors, and a main() that leaves the program's value where the runner looks for it. */
#undef VISIBLE_SELECTORS
#define DEFINE_SELECTORS
#include "machine.h"

#ifdef TIMER
void TIMER(void) TIMER_HANDLER;
#endif

void main(void)
{
    uint16_t value;
    SWITCH_ROM(1);
    value = run();
    REPORT[0] = value >> 8;
    REPORT[1] = value;
    REPORT[2] = 0x5a;
    for (;;) {}
}
