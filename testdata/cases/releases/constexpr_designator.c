// right: 26
// flags: --std=sdcc2y
#include "board.h"
constexpr int N = 3; constexpr long K = 1000;
B0 int16_t a[N] = {1000,2,3}; B1 int32_t b; B2 uint8_t t[] = {[N] = 5, 6};
uint16_t run(void) { b = a[0] * K; return (b >> 16) + t[4] + sizeof t; }
