/* An assignment has the type of its target, whatever the sign of the value that was assigned. */
#include <stdarg.h>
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

static int first_of(int count, ...)
{
    va_list rest;
    va_start(rest, count);
    count = va_arg(rest, int);
    va_end(rest);
    return count;
}

static void as_variable_arguments(void)
{
    static B2 uint8_t serial;
    serial = 5; byte = 5;
    CHECK(first_of(2, serial++, 0x1111) == 5);
    CHECK(first_of(2, ++serial, 0x1111) == 7);
    CHECK(first_of(2, byte += 2, 0x1111) == 7);
    CHECK(first_of(2, 1 ? (serial = 3) : (serial = 4), 0x1111) == 3);
}

static void through_temporaries(void)
{
    static B0 int8_t deltas[2];
    int8_t local;
    offset = -16; word = 1000; byte = 0;
    word += (deltas[0] = offset);
    CHECK(word == 984);
    CHECK((small = offset) < 0);
    CHECK((local = offset) + byte < 0);
    CHECK((high ? (byte = minus_one) : (small = high)) == 255);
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
    as_variable_arguments();
    through_temporaries();
    return OUTCOME;
}
