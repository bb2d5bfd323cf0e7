// right: 11
#include "board.h"
struct pair { int16_t x, y; };
B0 int16_t a = 1;
B1 int16_t b = 2;
static int16_t digits(const struct pair *p) { return p->x * 10 + p->y; }
uint16_t run(void) { return digits(&(struct pair){ a, a }); }
