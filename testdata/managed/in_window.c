/* `slot` is an ordinary variable, which flags put in the window. run() is 0x12. */
#include "on_board.h"
FAR uint8_t slot;
static void put(uint8_t v) { slot = v; }
static uint8_t get(void) { return slot; }

uint16_t run(void)
{
    uint8_t first;
    MAPPER = 1; put(1);
    MAPPER = 2; put(2);
    MAPPER = 1; first = get();
    MAPPER = 2;
    return first * 16 + get();
}
