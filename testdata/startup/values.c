/* run() is 0x5732 if both files' values were copied to their own banks. */
#include "spaces.h"
lazy0 FAR uint8_t a = 5;
lazy1 FAR uint8_t b = 7;
extern lazy0 FAR uint8_t many[40];
extern lazy1 FAR uint8_t last;
uint16_t run(void) { return a << 12 | b << 8 | many[39] << 4 | last; }
