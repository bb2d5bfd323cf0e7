/* A timer whose handler leaves bank 1 in force. */
#include <8051.h>
#include "board.h"

void timer0(void) __interrupt(1) { RAM_BANK = 1; }
void start(void) { TMOD = 2; TH0 = 100; ET0 = 1; TR0 = 1; EA = 1; }
void stop(void) { EA = 0; }
