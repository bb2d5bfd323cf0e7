// right: 0
// with: unfollowed_callees.c
/* Another file cannot follow these pointers, so it must show them the bank of the source's order. */
#include "board.h"

B0 uint8_t row[4];
uint8_t after_statements(FAR uint8_t *p);
uint8_t in_own_expression(FAR uint8_t *p);
uint8_t after_no_pass(FAR uint8_t *p, uint8_t passes);
uint8_t after_helper(FAR uint8_t *p, uint8_t passes);
uint8_t by_fixed_address(uint8_t index);

uint16_t run(void)
{
    uint16_t wrong = 0;
    row[1] = 42;
    wrong |= after_statements(row) != 42;
    wrong |= (in_own_expression(row) != 42) << 1;
    wrong |= (after_no_pass((FAR uint8_t *)row, 0) != 42) << 2;
    wrong |= (after_helper((FAR uint8_t *)row, 0) != 42) << 3;
    row[2] = 0;
    return wrong | (by_fixed_address(1) != 42) << 4;
}
