#define BANK 2
#include "game.h"

uint8_t new_game(void) BANKED
{
    hero = base;
    beep();
    set_name("Bob");
    return show(1);
}
