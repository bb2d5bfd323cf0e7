/* SDCC reorders the accesses to a variable that is reached both by its name and through a pointer. */
#include "board.h"

B0 uint8_t level;
B1 uint8_t copy;
uint8_t pending = 1, heard; /* a selector in another file might keep its bank in these */

void note(void) { copy = heard; }
void poll(void) { uint8_t was = pending; pending = 0; heard = was + 20; note(); }

uint8_t settle(uint8_t a, uint8_t b)
{
    uint8_t sum = a + b, first = (level = 5);
    level = sum;
    return first;
}

uint16_t run(void)
{
    uint8_t first;
    poll();
    first = settle(heard, 2);
    return (copy + first) * 256u + level;
}
