#define BANK 2
#include <stdio.h>
#include <string.h>
#include "game.h"

static uint8_t (*const shaders[2])(uint8_t) = {shade, shade};
static struct level current;
static FAR char line[12];
static FAR uint8_t row[4];
static uint16_t sum;

static void add(uint16_t value) { sum = sum * 3 + value; }

uint16_t play(uint8_t i) BANKED
{
    add(levels[i].map[2]);
    add(levels[i].next->map[1]);
    current = levels[0];
    add(current.map[3]);
    add(tile_at(i, 1));
    add(is_named("hill") + 2 * is_named("cave"));
    add(shaders[i](6));
    add(actions[0](i) + act(1));
    load_map(row, 0);
    add(row[3]);
    idle();
    copy_to_screen(levels[i].map, 3);
    add(screen[2] + frames);
    add(sprintf(line, "%s %d", (const char *)names[i], palette[i]));
    add(line[3] + line[5]);
    add(strspn((const char *)names[0], "ac"));
    return sum;
}
