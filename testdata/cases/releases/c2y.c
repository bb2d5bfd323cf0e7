// right: 10003
// flags: --std=sdcc2y
#include "../constructs/check.h"
B0 uint8_t a0 = 0o17, text0[] = "\x{41}\o{102}\u{e9}";
B1 int16_t b1 = 3, list1[] = {1, 2, 3};
B1 int32_t wide1;
static int16_t last(int n; const int16_t values[static n], int n) { return values[n - 1]; }
uint16_t run(void)
{
    int16_t plain[2] = {4, 5};
    CHECK(sizeof text0 == 5 && text0[1] + b1 == '\x{45}');
    if (uint8_t x = a0) b1 += x; else return __LINE__;
    if (int16_t x = b1 - 18) return __LINE__; else if (auto y = a0; y > x) b1 = y;
    switch (uint8_t k = a0 + b1; k) { case 10 ... 40: b1 = k; break; default: return __LINE__; }
    CHECK(b1 == 30 && _Countof(list1) + a0 == 18 && last(plain, 2) + a0 == 20);
    wide1 = _Generic(uint8_t, unsigned char: a0, default: b1) * 1uz; CHECK(wide1 == 15);
    return OUTCOME;
}
