/* Common code that reads banks 1 and 3 for a caller in bank 2. */
#include "api.h"

ROM3 uint8_t tiles[6] = {3, 1, 4, 15, 5, 9};
ROM1 uint8_t notes[3] = {21, 22, 23};

static uint8_t both(uint8_t i) { return tiles[i] + notes[i]; }

uint8_t tile(uint8_t i) { return tiles[i]; }

uint8_t find(uint8_t wanted)
{
    for (uint8_t i = 0; i < 6; i++)
        if (tiles[i] == wanted)
            return i;
    return both(2);
}

void total(uint16_t *out)
{
    for (uint8_t i = 0; i < 3; i++)
        *out += both(i);
}

/* The pointer leads into the caller's bank. */
uint8_t peek(const uint8_t *p) { return tiles[1] + *p + tiles[2]; }

/* And so does this one. */
uint8_t visit(visitor each)
{
    uint8_t sum = 0;
    for (uint8_t i = 0; i < 3; i++)
        sum += each(tiles[i]);
    return sum;
}

uint8_t through_bank1(uint8_t i) { return tiles[i] + sound(tiles[1]) + tiles[i + 1]; }

uint16_t run(void) { return tiles[0] + level(1) + notes[1]; }
