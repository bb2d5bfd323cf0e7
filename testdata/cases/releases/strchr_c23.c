// right: 1
// flags: --std=c23
#include <string.h>
#include "board.h"
B0 uint8_t found;
char text[] = "ab";
uint16_t run(void) { found = strchr(text, 'b') != 0; return found; }
