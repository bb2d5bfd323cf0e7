// right: 13 65533
#include "board.h"
struct step { int delta : 4; };
B0 struct step s;
B1 int16_t out;
uint16_t run(void) { s.delta = -3; out = s.delta; return out; }
