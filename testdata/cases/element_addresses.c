/* Copies between banks, whose addresses SDCC 4.2 for mcs51 gets wrong under a cast. */
#include <string.h>
#include "board.h"

struct record { uint8_t bytes[9]; };
B0 struct record store[2];
B0 uint8_t received[4] = {5, 6, 7, 8};
B0 char names[2][4] = {"a", "b"};
B1 struct record current = {{3}};
B1 uint8_t out[2];
B1 char line[4];

static void take(uint8_t *p, uint8_t i) { memcpy(out, &p[i], 2); }
static void pick(char (*table)[4], uint8_t i) { strcpy(line, table[i]); }
static void save(struct record *slots, uint8_t i) { slots[i] = current; }

uint16_t run(void)
{
    take(received, 2);
    pick(names, 1);
    save(store, 1);
    return out[0] * 1000u + line[0] * 10 + store[1].bytes[0];
}
