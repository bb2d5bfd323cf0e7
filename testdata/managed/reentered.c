/* Each function is entered again, under another bank, while it holds a bank or a temporary.
   None has a variable in memory as written. run() is 0 if all goes well. */
#include "on_board.h"

uint8_t depth;
void again(void);
uint8_t sum(void);
void both(uint8_t a, uint8_t b);

void kick(void) { A1 = 1; if (depth) again(); A1 = 1; }
static inline void poke(void) { A1 = 1; if (depth) again(); A1 = 1; }
void kick_inline(void) { poke(); }
uint8_t inner(void) { if (!depth) return 0; depth = 0; MAPPER = 1; A1 = 50; sum(); return 0; }
uint8_t sum(void) { return A1 + inner() + A2; }
void both(uint8_t a, uint8_t b) { A2 = a - b; }

void (*reentered)(void);
void again(void) { uint8_t was = MAPPER; depth = 0; MAPPER = 0; reentered(); MAPPER = was; }

uint16_t run(void)
{
    static uint8_t wrong;
    wrong = 0;
    reentered = kick; depth = 1; MAPPER = 2; kick();
    if (MAPPER != 2) wrong |= 1;
    reentered = kick_inline; depth = 1; MAPPER = 2; kick_inline();
    if (MAPPER != 2) wrong |= 2;
    MAPPER = 2; both(9, 2); depth = 1;
    if (sum() != 8) wrong |= 4;
    return wrong;
}
