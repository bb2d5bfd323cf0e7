// right: 10004
#include "../constructs/check.h"
struct pair { int16_t x, y; };
B0 struct pair s0 = {1, 2}, list0[2] = {{5, 6}, {7, 8}};
B1 struct pair s1 = {3, 4};
B1 uint8_t i1 = 1;
static uint16_t both(struct pair v, struct pair w) { return v.x * 1000 + v.y * 100 + w.x * 10 + w.y; }
static struct pair either(uint8_t first) { return first ? s0 : s1; }
static struct pair element(void) { return list0[i1]; }
uint16_t run(void)
{
    struct pair r;
    CHECK(both(s0, s1) == 1234);
    r = either(1); CHECK(r.y == 2);
    s0 = either(0); CHECK(s0.x == 3);
    s1 = element(); CHECK(s1.y == 8);
    return OUTCOME;
}
