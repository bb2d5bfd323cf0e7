#include <string.h>
#include "game.h"

uint8_t tile_at(uint8_t level, uint8_t x) { return levels[level].map[x]; }

/* The name may be a string in the caller's bank. */
uint8_t is_named(const char *name) { return !strcmp(name, (const char *)names[1]); }

uint8_t shade(uint8_t i) { return palette[i & 3]; }

uint8_t act(uint8_t i) { return actions[i](2); }

void load_map(uint8_t *to, uint8_t level)
{
    for (uint8_t x = 0; x < levels[level].width; x++)
        to[x] = levels[level].map[x];
}

/* One select at its end would serve every call below, and crash a caller in a bank. */
void idle(void) { wait(); }

uint16_t run(void)
{
    uint16_t sum = 0;
    idle();
    sum += palette[0];
    idle();
    sum += palette[1];
    idle();
    sum += palette[2];
    return sum + play(1);
}
