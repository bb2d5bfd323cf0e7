/* Copies between banks that also serve unbanked memory, or carry pointers into other banks. */
#include <string.h>
#include "board.h"

struct view { uint8_t *at; };
B0 struct view first, second;
B1 struct view saved_first, saved_second;
B2 uint8_t two = 2;
B3 uint8_t three = 3;
uint8_t line[12] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
B0 uint8_t live[4] = {1};
B1 uint8_t kept[4];

static void move(void *to, const void *from, uint8_t n) { memmove(to, from, n); }

uint16_t run(void)
{
    first.at = &two;
    second.at = &three;
    memcpy(&saved_first, &first, sizeof first);
    memcpy(&saved_second, &second, sizeof second);
    move(kept, live, 4);
    move(line + 1, line, 11);
    return kept[0] * 1000u + line[9] * 100 + *saved_first.at * 10 + *saved_second.at;
}
