/* A table of plain functions, in the bank that they run from. */
#define BANK 1
#include "game.h"

static uint8_t jump(uint8_t i) { return 30 + i; }
static uint8_t duck(uint8_t i) { return 40 + i; }

uint8_t (*ROM1 actions[2])(uint8_t) = {jump, duck};
