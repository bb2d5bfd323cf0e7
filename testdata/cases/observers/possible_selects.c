// right: 0
// with: possible_selects_other.c
/* No model names the register, and yet each of these selects must stay in force for the pointer. */
#include "board.h"

B0 AT(0x800) uint8_t a[2];
B1 AT(0x800) uint8_t b[2];
B0 uint8_t before, after;
extern FAR uint8_t window[]; /* the other file puts it at the address of both */
void set_ram_bank(uint8_t n);

static void show(uint8_t n) { RAM_BANK = n; }
static uint8_t first(FAR uint8_t *p) { return *p; }

uint16_t run(void)
{
    FAR uint8_t *p = (FAR uint8_t *)a;
    uint8_t wrong = 0, sum = 0, seen;
    b[0] = 22;
    a[0] = 11;
    for (uint8_t i = 0; i < 2; i++) {
        RAM_BANK = i;
        sum += *p;
    }
    wrong |= sum != 33;
    select0();
    a[1] = 1;
    show(1);
    wrong |= (*p != 22) << 1;
    select0();
    a[1] = 2;
    SELECT_IN_ASSEMBLY(1);
    wrong |= (*p != 22) << 2;
    a[1] = 3;
    set_ram_bank(1);
    wrong |= (*p != 22) << 3;

    before = 1;
    b[1] = 2;
    window[1] = 5;
    after = 3;
    wrong |= (b[1] != 5) << 4;
    seen = first((FAR uint8_t *)a);
    b[1] = 7;
    return wrong | (first(window + 1) + seen != 18) << 5;
}
