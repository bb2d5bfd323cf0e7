/* Paged objects that are not volatile, so that SDCC is free to move their accesses. */
#include <stdint.h>
#if defined __SDCC_mcs51
#define FAR __xdata
#else
#define FAR
#endif
#ifdef __SDCC
#define AT(address) __at(address)
#else
#define AT(address)
#endif
volatile FAR uint8_t AT(0x7000) MAPPER;
FAR uint8_t AT(0x5800) A1;
FAR uint8_t AT(0x5800) A2;

void swap(void) { uint8_t t = A1; A1 = A2; A2 = t; }
uint8_t first(void) { uint8_t t = A1; A2++; return t; }
void add(void) { A2 += A1; }

uint16_t run(void)
{
    uint8_t seen;
    A1 = 3; A2 = 40;
    swap();
    seen = first();
    add();
    return seen * 256u + A1 + 2 * A2;
}
