#define BANK 2
#include "machine.h"

extern ROM3 uint8_t table[4];
static const uint8_t own[4] = {50, 60, 70, 80};

uint16_t count(void) BANKED
{
    uint16_t sum = 0;
    for (uint8_t i = 0; i < 200; i++)
        sum += table[i & 3] + own[i & 3];
    return sum;
}
