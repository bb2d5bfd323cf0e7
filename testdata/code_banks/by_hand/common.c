/* Common code that relies on a code bank which it did not get from a name. Build with -DTIMER=tick. */
#include "machine.h"

#if defined FLAT
#define SWITCH_ROM(n)
#define ENTER_BANK_2()
#define BANK_IN_FORCE 2
#elif defined __SDCC_sm83
#define ENTER_BANK_2() __asm__("ld a,#2\n ldh (__current_bank),a\n ld (0x2000),a")
#define BANK_IN_FORCE _current_bank
#else
#define ENTER_BANK_2() __asm__("mov _PSBANK,#2")
#define BANK_IN_FORCE PSBANK
#endif

ROM3 uint8_t lives[2] = {5, 3};
volatile uint8_t due = 1;
volatile uint16_t shown;
uint16_t title(uint8_t lives); /* in bank 2, without a trampoline */
uint16_t level(void) BANKED;

void tick(void) TIMER_HANDLER
{
    if (due) {
        due = 0;
        SWITCH_ROM(2);
        shown = title(lives[due]);
    }
}

uint16_t game(void) BANKED
{
    ENTER_BANK_2();
    return title(lives[1]) + 1;
}

uint16_t score(uint8_t i)
{
    uint8_t left = lives[i];
    return left * 10 + BANK_IN_FORCE;
}

uint16_t run(void)
{
    uint16_t sum = game() + level();
    START_TIMER(tick);
    while (due) {}
    return sum + shown;
}
