/* The board's timer. A program that uses it defines `void on_timer(void) TIMER_INTERRUPT`, which
   the timer enters between two instructions while interrupts are enabled. They are as run() begins. */
#include "board.h"

#if defined __SDCC_mcs51
__sfr __at(0x89) TMOD;
__sfr __at(0x8a) TL0;
__sfr __at(0x8c) TH0;
__sfr __at(0xa8) IE;
__sbit __at(0x8c) TR0;
__sbit __at(0x8d) TF0;
__sbit __at(0xa9) ET0;
__sbit __at(0xaf) EA;
#define TIMER_INTERRUPT __interrupt(1)
#define DISABLE_INTERRUPTS() (EA = 0)
#define ENABLE_INTERRUPTS() (IE |= 0x80)
#elif defined Z80_FAMILY
/* Without __critical, the handler would begin by enabling interrupts. */
#define TIMER_INTERRUPT __critical __interrupt(1)
#define DISABLE_INTERRUPTS() __asm__("di")
#define ENABLE_INTERRUPTS() __asm__("ei")
#elif defined __SDCC
#define TIMER_INTERRUPT __interrupt
#define DISABLE_INTERRUPTS() __asm__("sei")
#define ENABLE_INTERRUPTS() __asm__("cli")
#else
#define TIMER_INTERRUPT
#define DISABLE_INTERRUPTS()
#define ENABLE_INTERRUPTS()
#endif

void on_timer(void) TIMER_INTERRUPT;

/* With a period of 1, an interrupt follows every instruction. */
void start_timer(uint8_t period);
void stop_timer(void);

/* Call this with interrupts disabled. The handler runs once, as soon as they are enabled. */
void expire_timer(void);
