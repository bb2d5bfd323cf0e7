// right: 10006
#include "../constructs/check.h"
B0 uint8_t zero0, calls0;
B1 int16_t five1 = 5, out1;
B1 int16_t *B0 none0 = 0;
static uint8_t count(void) { return ++calls0; }
uint16_t run(void)
{
    uint8_t local = 0, turns = 0;
    zero0 = calls0 = 0;
    out1 = (zero0 ?: five1) + (five1 ?: zero0); CHECK(out1 == 10);
    out1 = count() ?: five1; CHECK(out1 == 1 && calls0 == 1);
    out1 = zero0 ?: local ?: five1; CHECK(out1 == 5);
    int16_t first = zero0 ?: 3, second = first ?: five1; CHECK(second == 3);
    CHECK(*(none0 ?: &five1) == 5);
    while ((zero0++ ?: five1) != 2) turns++;
    CHECK(turns == 2);
    return OUTCOME;
}
