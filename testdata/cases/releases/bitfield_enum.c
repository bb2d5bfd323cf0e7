// right: 65535
#include "board.h"
enum dir { L = -1, N, R };
struct step { enum dir d : 2; };
B0 struct step s;
B1 int16_t out;
uint16_t run(void) { s.d = L; out = s.d; return out; }
