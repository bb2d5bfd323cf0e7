/* An assignment has the type of its target, whatever the sign of the value that was assigned. */
#include "check.h"

B0 uint8_t byte;
B0 int8_t small;
B1 uint16_t word;
B1 int16_t offset;
typedef enum { LOW, MIDDLE = 100, HIGH = 168 } level_t;
B2 level_t level;
int8_t minus_one;
uint8_t high;
int16_t minus_two;
uint16_t higher;

static void in_a_block(void)
{
    static B2 uint8_t kept;
    uint16_t sum = 0;
    sum += (kept = minus_one);
    CHECK(sum == 255);
    kept = 127;
    sum += ++kept;
    CHECK(sum == 383);
}

uint16_t run(void)
{
    uint16_t sum = 0;
    uint32_t wide = 0;
    minus_one = -1; high = 200; minus_two = -2; higher = 0xfff0;
    sum += (byte = minus_one);
    CHECK(sum == 255);
    sum += (small = high);
    CHECK(sum == 199);
    byte = 100;
    sum += (byte += 68);
    CHECK(sum == 367);
    sum += (byte ^= minus_one);
    CHECK(sum == 454);
    wide += (word = minus_two);
    CHECK(wide == 0xfffe);
    wide += (offset = higher);
    CHECK(wide == 0xffee);
    CHECK((byte = minus_one) > 0 && (small = high) < 0);
    level = MIDDLE;
    sum += (level += 68);
    CHECK(sum == 622);
    in_a_block();
    return OUTCOME;
}
