// right: 10003
#include "../constructs/check.h"
enum mode { IDLE, BUSY = 200 };
struct registers { uint8_t low; int8_t trim; enum mode mode; };
B0 AT(0x800) volatile uint8_t status0;
B0 AT(0x810) struct registers device0;
B0 AT(0x820) uint32_t ticks0;
B1 int16_t out1;
uint16_t run(void)
{
    status0 = 250; device0.low = 1; device0.trim = -2; device0.mode = BUSY;
    out1 = status0; out1 += device0.trim; CHECK(out1 == 248);
    out1 = device0.mode; out1 += (&device0)->low; CHECK(out1 == 201);
    ticks0 = 70000; out1 = ticks0 / out1; CHECK(out1 == 348);
    return OUTCOME;
}
