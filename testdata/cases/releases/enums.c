// right: 10007
#include "../constructs/check.h"
enum pair { OFF, ON };
enum small { LOW = -1, HIGH = 1 };
enum { ONE = 1u, WIDE = 0x7fff, WIDER };
struct flags { enum pair p : 1; unsigned all : 16; signed s : 9; _Bool b : 1; };
B0 enum pair p0 = ON;
B0 enum small s0 = LOW;
B0 struct flags f0;
B1 enum pair p1;
B1 int32_t wide1;
static enum small sign(int x) { return x < 0 ? LOW : HIGH; }
uint16_t run(void)
{
    p1 = p0; wide1 = s0;
    CHECK(p1 == ON && wide1 == -1);
    wide1 = s0 * ONE; CHECK(wide1 == 65535);
    wide1 = s0 * WIDER; CHECK(wide1 == -32768);
    wide1 = sign(s0) * s0; CHECK(wide1 == 1);
    f0.p = ON; f0.all = 40000; f0.s = -200; f0.b = 1;
    wide1 = f0.all; CHECK(wide1 == 40000);
    wide1 += f0.s; CHECK(wide1 == 39800);
    wide1 = f0.p; wide1 += f0.b; CHECK(wide1 == 2);
    return OUTCOME;
}
