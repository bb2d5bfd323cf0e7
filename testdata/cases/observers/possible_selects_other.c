#include "board.h"

FAR uint8_t __at(RAM_WINDOW + 0x800) window[2];

void set_ram_bank(uint8_t n) { RAM_BANK = n; }
