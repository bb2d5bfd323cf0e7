/* Cartridge RAM beside banked code. On the Master System, both windows have to be put back. */
#include "game.h"

ROM3 struct stats base = {4, 5};
ROM3 uint8_t experience[2] = {5, 10};
RAM0 struct stats hero;

void beep(void) NONBANKED {}

/* The pointer lies in RAM, and leads into the bank of the caller. */
uint8_t show(uint8_t i) NONBANKED
{
    uint8_t points = experience[i];
    return points + name[i];
}

uint16_t run(void)
{
    uint8_t shown = new_game();
    return shown * 64 + hero.hp + hero.mp;
}
