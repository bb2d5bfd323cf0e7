/* One program for three machines whose code is banked, and with -DFLAT for the host.

   A file that defines BANK before it includes this runs from that bank. ROM1..ROM3 qualify a
   constant with its bank, and RAM0 and RAM1 a variable.

   -DVISIBLE_SELECTORS  selectors are defined in each file, and not only in main.c
   -DBY_CODESEG         a file goes to its bank by `#pragma codeseg`, and not by `#pragma bank`
   -DBY_FLAGS           it is left to the command line
   -DSILABS             the 8051 has one field of PSBANK for code, and another for constants
   -DTIMER=handler      the program calls START_TIMER(handler); not on the Master System */
#ifndef MACHINE_H
#define MACHINE_H
#include <stdint.h>

#if defined FLAT
#define BANKED
#define NONBANKED
#define REENTRANT
#define ROM1 const
#define ROM2 const
#define ROM3 const
#define RAM0
#define RAM1
#define FAR
#define TIMER_HANDLER
#define START_TIMER(handler) for (int n = 0; n < 9; n++) handler()
#else

#define BANKED __banked
#define NONBANKED __nonbanked

#if defined __SDCC_sm83
/* An MBC5 cartridge, with GBDK's shadow of the write-only register. */
extern volatile __sfr _current_bank;
#define SWITCH_ROM(n) (_current_bank = (n), *(volatile uint8_t *)0x2000 = (n))
#define SWITCH_RAM(n) (*(volatile uint8_t *)0x4000 = (n))
#define REPORT ((volatile uint8_t *)0xc000)
#define IO(address) (*(volatile uint8_t *)(address))
#define TIMER_HANDLER __interrupt
#define START_TIMER(handler) do { \
    *(volatile uint16_t *)0xc004 = (uint16_t)handler; \
    IO(0xff05) = IO(0xff06) = 0xc3; IO(0xff07) = 5; IO(0xffff) = 4; __asm__("ei"); } while (0)
#elif defined __SDCC_z80
/* The Sega mapper, with GBDK's names. Code is in frame 1, and cartridge RAM in frame 2. */
static volatile __at(0xfffc) uint8_t RAM_CONTROL;
static volatile __at(0xfffe) uint8_t MAP_FRAME1;
#define SWITCH_ROM(n) (MAP_FRAME1 = (n))
#define SWITCH_RAM(n) (RAM_CONTROL = 8 | (n) << 2)
#define REPORT ((volatile uint8_t *)0xc000)
#else
/* An 8051 with the register that SDCC's own trampoline uses, and paged external RAM. */
__sfr __at(0xb1) PSBANK;
__sfr __at(0xb2) RAM_PAGE;
__sfr __at(0x88) TCON;
__sfr __at(0x89) TMOD;
__sfr __at(0x8c) TH0;
__sfr __at(0xa8) IE;
#define TIMER_HANDLER __interrupt(1)
#define START_TIMER(handler) (TMOD = 2, TH0 = 5, TCON = 0x10, IE = 0x82)
#ifdef SILABS
__sfr __at(0x84) SFRPAGE;
#define SWITCH_ROM(n) (PSBANK = (n) * 0x11)
#else
#define SWITCH_ROM(n) (PSBANK = (n))
#endif
#define SWITCH_RAM(n) (RAM_PAGE = (n))
#define REPORT ((volatile __xdata uint8_t *)0xc000)
#endif

#if defined VISIBLE_SELECTORS
#define SELECTOR(name, select) static void name(void) NONBANKED { select; }
#elif defined DEFINE_SELECTORS
#define SELECTOR(name, select) void name(void) NONBANKED { select; }
#else
#define SELECTOR(name, select) void name(void) NONBANKED;
#endif
SELECTOR(map_rom1, SWITCH_ROM(1))
SELECTOR(map_rom2, SWITCH_ROM(2))
SELECTOR(map_rom3, SWITCH_ROM(3))
SELECTOR(map_ram0, SWITCH_RAM(0))
SELECTOR(map_ram1, SWITCH_RAM(1))
__addressmod map_ram0 DATA_0;
__addressmod map_ram1 DATA_1;

#ifdef __SDCC_mcs51
__addressmod map_rom1 const BANK1;
__addressmod map_rom2 const BANK2;
__addressmod map_rom3 const BANK3;
#define ROM1 BANK1 const __code
#define ROM2 BANK2 const __code
#define ROM3 BANK3 const __code
#define RAM0 DATA_0 __xdata
#define RAM1 DATA_1 __xdata
#define REENTRANT __reentrant
#define FAR __xdata
#if defined BY_FLAGS
#elif BANK == 1
#pragma codeseg BANK1
#pragma constseg BANK1
#elif BANK == 2
#pragma codeseg BANK2
#pragma constseg BANK2
#endif
#else
__addressmod map_rom1 const CODE_1;
__addressmod map_rom2 const CODE_2;
__addressmod map_rom3 const CODE_3;
#define ROM1 CODE_1 const
#define ROM2 CODE_2 const
#define ROM3 CODE_3 const
#define RAM0 DATA_0
#define RAM1 DATA_1
#define REENTRANT
#define FAR
#if defined BY_FLAGS
#elif defined BY_CODESEG && BANK == 1
#pragma codeseg CODE_1
#elif defined BY_CODESEG && BANK == 2
#pragma codeseg CODE_2
#elif BANK == 1
#pragma bank 1
#elif BANK == 2
#pragma bank 2
#endif
#endif
#endif

/* The program under test defines this, in common code. */
uint16_t run(void);
#endif
