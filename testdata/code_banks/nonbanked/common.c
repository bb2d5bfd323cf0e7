#include "machine.h"

ROM3 uint8_t table[6] = {3, 1, 4, 1, 5, 9};
ROM1 uint8_t other[6] = {3, 1, 8, 2, 8, 7};
uint16_t compute(uint8_t i) BANKED;

uint16_t run(void) { return compute(1); }
