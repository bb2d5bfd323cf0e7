#include "machine.h"

struct enemy { uint8_t hp; int16_t x; unsigned kind : 3; unsigned speed : 5; uint8_t path[3]; };
struct pair { uint8_t low, high; };

extern ROM3 uint8_t table[8];
extern ROM3 uint32_t wide[2];
extern ROM3 struct enemy enemies[2];
extern ROM1 struct pair pairs[2];
extern ROM1 uint8_t order[4];
extern RAM0 uint8_t saved0[8];
extern RAM1 uint8_t saved1[8];

uint16_t step(uint8_t i) BANKED;
