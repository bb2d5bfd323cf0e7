/* A board with four RAM banks behind one window and two ROM banks behind another.

   B0..B3 and R0, R1 qualify an object with its bank. RAM banks start out filled with 0xa5, not
   zero, so a program writes an object that has no initialiser before it reads it.

   -DFLAT                  the same program without banks; the host's compiler builds this too
   -DSAVING_SELECTORS      selectors keep every register, and do not say so
   -DPRESERVING_SELECTORS  selectors declare __preserves_regs (the z80 family; elsewhere plain)
   -DVISIBLE_SELECTORS     selectors are defined here, in the program's own translation unit
   -DTWIN_SPACE            T0 is a second space in bank 0, with the same selector
   -DOWN_SELECTORS         the RAM banks' selectors are map0() to map3(), which the program defines
   -DPAGED_RAM             the RAM banks are no named spaces; AT() and a model put objects in them */
#ifndef BOARD_H
#define BOARD_H
#include <stdint.h>

#ifdef __SDCC_mcs51
#define FAR __xdata
#define CODE __code
#else
#define FAR
#define CODE
#endif

/* These ports keep locals in static memory unless told otherwise. */
#if defined __SDCC_mcs51 || defined __SDCC_hc08 || defined __SDCC_s08
#define REENTRANT __reentrant
#else
#define REENTRANT
#ifdef __SDCC
#define Z80_FAMILY
#endif
#endif

/* The simulated sm83 has no memory from 0x6000 to 0x9fff. */
#ifdef __SDCC_sm83
#define RAM_WINDOW 0xa000
#define REGISTERS 0xb000
#else
#define RAM_WINDOW 0x5000
#define REGISTERS 0x7000
#endif

/* Each register reads back the number of the bank that is selected. */
#ifdef __SDCC
#define RAM_BANK (*(volatile FAR uint8_t *)REGISTERS)
#define ROM_BANK (*(volatile FAR uint8_t *)(REGISTERS + 1))
#else
extern volatile uint8_t address_space[0x10000];
#define RAM_BANK address_space[REGISTERS]
#define ROM_BANK address_space[REGISTERS + 1]
#endif

/* A reading of the bank in force. Without banks, it is the bank that the program expects. */
#ifdef FLAT
#define SEEN(reading, expected) (expected)
#else
#define SEEN(reading, expected) (reading)
#endif

#if defined PRESERVING_SELECTORS && defined __SDCC_sm83
#define PRESERVES __preserves_regs(b, c, d, e, h, l)
#elif defined PRESERVING_SELECTORS && defined Z80_FAMILY
#define PRESERVES __preserves_regs(b, c, d, e, h, l, iyl, iyh)
#endif

#if defined VISIBLE_SELECTORS && !defined FLAT
#define SELECTOR(name, reg, n) static void name(void) { reg = n; }
#elif defined PRESERVES
#define SELECTOR(name, reg, n) void name(void) PRESERVES;
#else
#define SELECTOR(name, reg, n) void name(void);
#endif

#ifdef OWN_SELECTORS
#define select0 map0
#define select1 map1
#define select2 map2
#define select3 map3
void map0(void);
void map1(void);
void map2(void);
void map3(void);
#elif !defined PAGED_RAM
SELECTOR(select0, RAM_BANK, 0)
SELECTOR(select1, RAM_BANK, 1)
SELECTOR(select2, RAM_BANK, 2)
SELECTOR(select3, RAM_BANK, 3)
#endif
SELECTOR(select_rom0, ROM_BANK, 0)
SELECTOR(select_rom1, ROM_BANK, 1)

#if defined FLAT || defined PAGED_RAM
#define B0 FAR
#define B1 FAR
#define B2 FAR
#define B3 FAR
#define T0 FAR
#else
__addressmod select0 bank0;
__addressmod select1 bank1;
__addressmod select2 bank2;
__addressmod select3 bank3;
#ifdef TWIN_SPACE
__addressmod select0 twin0;
#define T0 twin0 FAR
#endif
#define B0 bank0 FAR
#define B1 bank1 FAR
#define B2 bank2 FAR
#define B3 bank3 FAR
#endif

#ifdef FLAT
#define R0 const CODE
#define R1 const CODE
#define AT(offset)
#else
__addressmod select_rom0 const rom0;
__addressmod select_rom1 const rom1;
#define R0 rom0 const CODE
#define R1 rom1 const CODE
/* The linker fills a bank from offset 0 and knows nothing of these, so use 0x800 to 0xfff. */
#define AT(offset) __at(RAM_WINDOW + (offset))
#endif

/* Changes the RAM bank where no compiler can see it, and keeps every register. */
#define QUOTE(text) #text
#define TEXT(macro) QUOTE(macro)
#if defined Z80_FAMILY
#define STORE_BANK(n, address) "push af\n ld a,#" n "\n ld (" address "),a\n pop af"
#elif defined __SDCC_mcs51
#define STORE_BANK(n, address) "push acc\n push dpl\n push dph\n mov dptr,#" address \
    "\n mov a,#" n "\n movx @dptr,a\n pop dph\n pop dpl\n pop acc"
#elif defined __SDCC
#define STORE_BANK(n, address) "psha\n tpa\n psha\n lda #" n "\n sta " address \
    "\n pula\n tap\n pula"
#else
#define STORE_BANK(n, address) ""
#endif
#define SELECT_IN_ASSEMBLY(n) __asm__(STORE_BANK(#n, TEXT(REGISTERS)))

/* Runs the program's `void on_interrupt(void) INTERRUPT`; see raise_interrupt.h. */
void raise_interrupt(void);
#ifdef __SDCC
#define INTERRUPT __interrupt
#else
#define INTERRUPT
#endif

/* The program under test defines this; the board reports its value. */
uint16_t run(void);
#endif
