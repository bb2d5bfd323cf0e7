/* Selectors that work only once their data is set: a shadow, and a table of bank numbers.
   The board starts on bank 3. Every port initialises a static local with code in GSINIT. */
#ifdef PLAIN_FILE
#include <stdint.h>
#ifdef __SDCC_mcs51
#define RAM_BANK (*(volatile __xdata uint8_t *)0x7000)
#else
#define RAM_BANK (*(volatile uint8_t *)0x7000)
#endif
#else
#include "spaces.h"
#endif

uint8_t numbers[2] = {2, 1};

static void map(uint8_t n)
{
    static uint8_t shadow = 3, offset = 1;
    n = numbers[n] - offset;
    if (shadow != n) RAM_BANK = shadow = n;
}

void map0(void) { map(0); }
void map1(void) { map(1); }
