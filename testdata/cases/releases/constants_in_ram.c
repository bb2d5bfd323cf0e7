// right: 10002
#include "../constructs/check.h"
struct pair { int16_t x, y; };
B0 const int16_t limit = 400, steps[] = {1, 2, 3};
B1 const struct pair origin = {5, 6};
extern B1 const uint8_t late;
B1 const uint8_t late = 9;
uint16_t run(void)
{
    static B2 const int32_t local = 70000;
    B0 const int16_t *volatile p = &limit;
    CHECK(limit == 400 && *p == 400 && steps[2] + origin.y == 9);
    CHECK(late == 9 && local == 70000);
    return OUTCOME;
}
