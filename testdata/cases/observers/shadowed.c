#include "shadowed.h"

uint8_t now;
void map(uint8_t bank) { RAM_BANK = now = bank; }
void map0(void) { map(0); }
void map1(void) { map(1); }
uint8_t which(void) { return now; }
