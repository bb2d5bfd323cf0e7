#define BANK 2
#include "api.h"

static const uint8_t own[5] = {50, 60, 70, 80, 90};
static uint16_t sum;

static void add(uint16_t value) { sum = sum * 3 + value; }

static uint8_t scaled(uint8_t n) { return own[n] + 1; }

uint16_t level(uint8_t i) BANKED
{
    add(tile(i));
    add(find(15));
    add(find(99) + own[i]);
    total(&sum);
    add(peek(&own[2]));
    add(visit(scaled));
    add(through_bank1(2));
    return sum;
}
