// right: 8
#include <stddef.h>
#include "board.h"
struct r { uint8_t a; uint8_t b[3]; uint8_t c; };
B1 uint8_t d[] = { [offsetof(struct r, c)] = 3 };
uint16_t run(void) { return sizeof d + d[4]; }
