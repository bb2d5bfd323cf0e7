/* Both branches read A1, and SDCC lifts that read above their selects. run() is 6. */
#include <setjmp.h>
#include "on_board.h"

static jmp_buf back;
static void fail(void) { longjmp(back, 1); }

uint16_t run(void)
{
    A1 = 5;
    A2 = 6;
    if (setjmp(back)) return A1;
    A1++;
    fail();
    return 0;
}
