/* Defines raise_interrupt(), which enters on_interrupt() with the stack that the processor would
   give it. Include this in a file of its own, so that the handler's caller cannot see it. */
#include "board.h"

#ifndef __SDCC
void on_interrupt(void);
void raise_interrupt(void) { on_interrupt(); }
#else
#if defined __SDCC_mcs51
#define ENTER "ljmp _on_interrupt"
/* In SDCC 4.2, a Rabbit's handler returns by `reti`, which pops IP. */
#elif (defined __SDCC_r2k || defined __SDCC_r2ka || defined __SDCC_r3ka) \
    && __SDCC_VERSION_MAJOR == 4 && __SDCC_VERSION_MINOR < 3
#define ENTER "push ip\n jp _on_interrupt"
#elif defined Z80_FAMILY
#define ENTER "jp _on_interrupt"
#else
#define ENTER "pshx\n psha\n tpa\n psha\n jmp _on_interrupt"
#endif
void raise_interrupt(void) __naked { __asm__(".globl _on_interrupt\n " ENTER); }
#endif
