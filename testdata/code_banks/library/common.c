#include <string.h>
#include "machine.h"

ROM3 char greeting[] = "hello, world";
ROM3 uint8_t tiles[20] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20};
RAM1 uint8_t saved[20];
uint16_t show(void) BANKED;

void fetch(uint8_t *to) { memcpy(to, (const void *)tiles, 4); }

uint8_t is_greeting(void) { return strlen((const char *)greeting) == 12; }

uint16_t run(void)
{
    memcpy((void *)saved, (const void *)tiles, sizeof saved);
    return show() + saved[19];
}
