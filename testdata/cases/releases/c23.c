// right: 10005
// flags: --std=sdcc23
#include <stddef.h>
#include "../constructs/check.h"
enum colour : uint16_t { RED, BLUE = 300 };
B0 unsigned _BitInt(5) small0 = 30;
B1 _BitInt(20) large1 = -70000;
B0 enum colour colour0 = BLUE;
B0 int16_t a0 = 7, empty0[3] = {};
B1 int32_t wide1;
B1 bool flag1;
B0 int16_t *B1 to1 = nullptr;
uint16_t run(void)
{
    wide1 = small0 + 3uwb; CHECK(wide1 == 1);
    wide1 = small0 + large1; CHECK(wide1 == -69970);
    wide1 = colour0 + empty0[1] + 1'000; CHECK(wide1 == 1300);
    flag1 = a0; CHECK(flag1 == true);
    typeof(a0) copy = a0;
    typeof_unqual(wide1) other = wide1;
    auto pointer = &a0;
    to1 = pointer;
    [[maybe_unused]] int unused = 0b1;
    CHECK(copy + other + *to1 == 1314);
    return OUTCOME;
}
