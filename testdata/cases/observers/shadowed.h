/* Two banks whose selectors, in shadowed.c, keep the bank's number in a variable. */
#include <stdint.h>

#ifdef __SDCC_mcs51
#define FAR __xdata
#else
#define FAR
#endif
#define RAM_BANK (*(volatile FAR uint8_t *)0x7000)

void map0(void);
void map1(void);
__addressmod map0 bank0;
__addressmod map1 bank1;
#define B0 bank0 FAR
#define B1 bank1 FAR

extern uint8_t now;
void map(uint8_t bank);
uint8_t which(void);
