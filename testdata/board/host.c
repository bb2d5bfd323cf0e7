/* Stands in for board.c when the host's compiler builds a program for its expected value. */
#include <stdio.h>
#include "board.h"

volatile uint8_t address_space[0x10000];

void select0(void) { RAM_BANK = 0; }
void select1(void) { RAM_BANK = 1; }
void select2(void) { RAM_BANK = 2; }
void select3(void) { RAM_BANK = 3; }
void select_rom0(void) { ROM_BANK = 0; }
void select_rom1(void) { ROM_BANK = 1; }

/* The selectors of code_banks.h, which the C that we emit for a machine calls. */
__attribute__((weak)) void map_rom1(void) {}
__attribute__((weak)) void map_rom2(void) {}
__attribute__((weak)) void map_rom3(void) {}
__attribute__((weak)) void map_ram0(void) {}
__attribute__((weak)) void map_ram1(void) {}

/* The timer of board_timer.h fires once, as soon as it is started. */
__attribute__((weak)) void on_timer(void) {}
void start_timer(uint8_t period) { (void)period; on_timer(); }
void expire_timer(void) { on_timer(); }
void stop_timer(void) {}

int main(void)
{
    printf("%u\n", (unsigned)run());
    return 0;
}
