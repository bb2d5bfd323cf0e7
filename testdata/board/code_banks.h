/* The board's names on the machines whose code is banked. They have B0, B1, R0 and R1, and the code
   of bank 2 lies with R0. Without banks, or on a port that has no such machine, this is the board. */
#if defined FLAT || !(defined __SDCC_z80 || defined __SDCC_sm83 || defined __SDCC_mcs51)
#include "board.h"
#define BANKED
#else
#include "../code_banks/machines/machine.h"
#define B0 RAM0
#define B1 RAM1
#define R0 ROM2
#define R1 ROM3
#ifdef __SDCC_mcs51
#define FAR __xdata
#define CODE __code
#else
#define FAR
#define CODE
#endif
#endif
