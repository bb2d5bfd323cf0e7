// right: 13
#include "board.h"
struct flags { uint8_t kind : 3; _Bool alive : 1; };
B0 struct flags enemy = {5, 1};
B1 uint8_t turn = 3;
uint16_t run(void)
{
    uint8_t seen = turn && enemy.alive == 1;
    turn++;
    return seen + 8 * enemy.alive + turn;
}
