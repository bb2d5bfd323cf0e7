/* The board's own code: the selectors, and a main() that reports to the simulator. */
#undef VISIBLE_SELECTORS
#include "board.h"

#define RESULT ((volatile FAR uint8_t *)(REGISTERS + 2))
#define PHASE (*(volatile FAR uint8_t *)(REGISTERS + 4))
enum { FINISHED = 1, STARTED = 2 };

#define ADDRESS(offset) TEXT(REGISTERS) "+" #offset
#if defined __SDCC_hc08 || defined __SDCC_s08
#define RETURN "rts"
#else
#define RETURN "ret"
#endif

/* Plain selectors are ordinary C and clobber registers. Saving ones hide most of stock SDCC's
   faults, so that its code size can be compared. */
#if defined PRESERVES
#define DEFINE(name, offset, n) void name(void) PRESERVES __naked { \
    __asm__("ld a,#" #n "\n ld (" ADDRESS(offset) "),a\n ret"); }
#elif !defined SAVING_SELECTORS
#define DEFINE(name, offset, n) void name(void) { \
    *(volatile FAR uint8_t *)(REGISTERS + offset) = n; }
#else
#define DEFINE(name, offset, n) void name(void) __naked { \
    __asm__(STORE_BANK(#n, ADDRESS(offset)) "\n " RETURN); }
#endif

DEFINE(select0, 0, 0)
DEFINE(select1, 0, 1)
DEFINE(select2, 0, 2)
DEFINE(select3, 0, 3)
DEFINE(select_rom0, 1, 0)
DEFINE(select_rom1, 1, 1)

#ifdef __SDCC_MODEL_HUGE
/* The library's far calls need a code bank register, even if all the code is in one bank. */
__sfr __at(0xb1) PSBANK;
#endif

#ifdef TIMER
#include "board_timer.h"
#ifdef __SDCC_mcs51
/* Timer 0, reloading itself. */
void start_timer(uint8_t period) { TMOD = 2; TL0 = TH0 = -period; ET0 = 1; TR0 = 1; }
void stop_timer(void) { TR0 = 0; TF0 = 0; }
void expire_timer(void) { start_timer(1); while (!TF0) {} TR0 = 0; }
#else
/* ucsim has no timer for these processors. scripts/rig/timer.py gives it this one. */
#define COUNT (*(volatile uint8_t *)(REGISTERS + 5))
#define RELOAD (*(volatile uint8_t *)(REGISTERS + 6))
void start_timer(uint8_t period) { RELOAD = period + 1; COUNT = period; }
void stop_timer(void) { RELOAD = 0; COUNT = 0; }
void expire_timer(void) { RELOAD = 0; COUNT = 1; }
#endif
#endif

void main(void)
{
    uint16_t value;
#ifdef TIMER
    ENABLE_INTERRUPTS();
#endif
    PHASE = STARTED;
    value = run();
    RESULT[0] = value >> 8;
    RESULT[1] = value;
    PHASE = FINISHED;
    for (;;) {}
}
