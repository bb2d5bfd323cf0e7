// right: 0
// with: shadowed.c
/* Each function saves the bank in its own way, and must return with the one that it found. */
#include "shadowed.h"

B0 uint8_t x0;
B1 uint8_t ticks, history[4];
static uint8_t kept;

static uint8_t get(void) { return now; }
static void save_to(uint8_t *into) { *into = now; }
static uint8_t read(const uint8_t *from) { return *from; }

void by_name(void) { uint8_t was = now; ticks++; map(was); }
void by_getter(void) { uint8_t was = get(); ticks++; map(was); }
void by_other_file(void) { uint8_t was = which(); ticks++; map(was); }
void by_register(void) { uint8_t was = RAM_BANK; ticks++; map(was); }
void by_result_pointer(void) { uint8_t was; save_to(&was); ticks++; map(was); }
void by_address(void) { uint8_t was = read(&now); ticks++; map(was); }
void in_static(void) { kept = now & 3; ticks++; map(kept); }
void in_loop(void)
{
    for (uint8_t i = 0; i < 4; i++) {
        uint8_t was = now;
        history[i] = i;
        if (i == 0) kept = was;
    }
    map(kept);
}

static void (*const ways[])(void) = {
    by_name, by_getter, by_other_file, by_register, by_result_pointer, by_address, in_static, in_loop,
};

uint16_t run(void)
{
    uint16_t wrong = 0;
    for (uint8_t way = 0; way < sizeof ways / sizeof *ways; way++) {
        x0 = way;
        ways[way]();
        wrong |= RAM_BANK << way;
    }
    return wrong;
}
