/* SDCC may read a variable where its copy is passed, if a branch lies between the two. */
#include "board.h"

B0 uint8_t level;
B0 uint16_t wide;
B1 uint8_t other;
uint8_t flag;
uint16_t sum;

void up(void) { flag++; }
void down(void) { flag--; }
void sent(uint8_t value) { sum += value; }
void pushed(uint8_t first, uint16_t second, uint8_t third) REENTRANT { sum += first + second + third; }
static inline void later(uint8_t value) { other++; if (flag) up(); else down(); sent(value); }

void by_register(void)
{
    uint8_t was = level;
    other++;
    if (flag) up(); else down();
    sent(was);
}

void by_stack(void)
{
    uint16_t was = wide;
    uint8_t first = level, copy = first;
    other++;
    if (flag) up(); else down();
    pushed(1, was, copy);
}

void by_inline(void) { later(level); }

uint16_t run(void)
{
    level = 7;
    wide = 300;
    other = 1;
    by_register();
    by_stack();
    by_inline();
    return sum;
}
