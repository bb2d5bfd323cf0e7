/* Code in bank 2 reads banks 1 and 3 in every shape, between reads of its own constants. */
#define BANK 2
#include "data.h"

static const uint8_t own[4] = {50, 60, 70, 80};
ROM2 uint8_t near[2] = {33, 44};
static uint16_t sum;
static struct enemy copy;
static struct pair pair;

static void add(uint16_t value) { sum = sum * 3 + value; }

static uint8_t third(ROM3 uint8_t *p) { return p[2]; }

static void loops(void)
{
    for (uint8_t n = 0; n < 8; n++) {
        saved0[n] = table[n] + own[n & 3];
        saved1[n] = saved0[n] ^ near[n & 1];
    }
    for (const uint8_t *p = (const uint8_t *)table; *p != 9; p++)
        add(*p);
}

uint16_t step(uint8_t i) BANKED
{
    const struct enemy *e = (const struct enemy *)&enemies[i];
    add(table[i] + own[i] + "text"[i]);
    add(table[order[i + 1]]);
    add(wide[i] >> 12);
    add(enemies[i].x + enemies[0].kind + enemies[i].speed + enemies[0].path[i]);
    add(e->hp + e->speed);
    copy = enemies[0];
    pair = pairs[i];
    add(copy.x + copy.path[2] + pair.high);
    add(third(table + i));
    switch (table[i + 1]) {
    case 4: add(order[0] ? table[7] : own[0]); break;
    default: add(1);
    }
    loops();
    add(saved0[5] + saved1[4]);
    return sum;
}
