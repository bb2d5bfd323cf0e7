/* Functions of both kinds in one file. The 8051 has them all in the bank. */
#define BANK 2
#include <string.h>
#include "machine.h"

extern ROM3 uint8_t table[6];
extern ROM1 uint8_t other[6];

static uint8_t total(void) NONBANKED
{
    uint8_t sum = 0;
    for (uint8_t i = 0; i < 6; i++)
        sum += table[i];
    return sum;
}

static const uint8_t weights[3] = {2, 3, 5};

static uint8_t weigh(uint8_t i) { return weights[i]; }

static uint8_t mixed(uint8_t i) NONBANKED { return table[i] + weights[i] + table[i + 1] + weigh(i); }

static uint8_t alike(void) NONBANKED
{
    return memcmp((const void *)table, (const void *)other, 2) == 0;
}

static inline uint8_t last(void) { return other[5]; }

uint16_t compute(uint8_t i) BANKED
{
    uint16_t sum = total();
    sum = sum * 3 + mixed(i);
    sum = sum * 3 + alike();
    return sum * 3 + last() + weights[i];
}
