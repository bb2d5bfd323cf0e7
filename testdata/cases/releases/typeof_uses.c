// right: 10003
// flags: --std=sdcc23
#include "../constructs/check.h"
B0 int16_t a0 = 200, list0[2] = {1, 2};
B1 int16_t b1 = 1;
typedef typeof(a0) word;
word kept0 = 7;
struct holder { typeof(a0) value; word other; };
static int16_t next(typeof(a0) x, word y) REENTRANT { typeof(a0) z = x; word w = y; return z + w; }
uint16_t run(void)
{
    struct holder h;
    typeof(a0) *p = &a0;
    word *q = list0;
    h.value = a0; h.other = b1;
    CHECK(next(h.value, h.other) == 201);
    CHECK(*p + b1 + q[1] == 203);
    CHECK(b1 + kept0 == 8);
    return OUTCOME;
}
