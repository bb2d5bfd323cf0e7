#include "board.h"

B0 uint8_t head, tail;
B1 uint8_t calls, copy;
#define LED (*(volatile FAR uint8_t *)(REGISTERS + 8))

uint8_t after_statements(FAR uint8_t *p) { head = 1; calls = 2; tail = 3; return p[1]; }

uint8_t in_own_expression(FAR uint8_t *p) { copy = p[1]; return copy; }

uint8_t after_no_pass(FAR uint8_t *p, uint8_t passes)
{
    while (passes--) calls++;
    return p[1];
}

static void count(uint8_t passes) { LED = passes; while (passes--) calls++; }
uint8_t after_helper(FAR uint8_t *p, uint8_t passes) { count(passes); return p[1]; }

uint8_t by_fixed_address(uint8_t index)
{
    for (uint8_t i = 0; i < index; i++) copy = ((FAR uint8_t *)RAM_WINDOW)[index];
    return copy;
}
