/* Variable arguments, recursion, inline functions, setjmp, and functions that expect a bank. */
#include <setjmp.h>
#include <stdarg.h>
#include "check.h"

B0 uint8_t a;
B0 uint16_t row[2] = {3, 5};
B1 uint8_t b;
B2 uint16_t c;
static jmp_buf escape;

static uint16_t total(int count, ...)
{
    va_list rest;
    uint16_t sum = 0;
    va_start(rest, count);
    while (count--) sum = 2 * sum + va_arg(rest, int) + b;
    va_end(rest);
    return sum;
}

/* SDCC's own dialect passes a variable argument that is cast to a char as one byte. */
static uint16_t byte_then_word(int unused, ...)
{
    va_list rest;
    uint16_t sum = unused;
    va_start(rest, unused);
/* SDCC does not promote an argument that is written as a cast; since 4.6, only on mcs51. */
#if defined __SDCC_mcs51 || (__SDCC_VERSION_MAJOR == 4 && __SDCC_VERSION_MINOR < 6)
    sum += va_arg(rest, uint8_t);
#else
    sum += va_arg(rest, int);
#endif
    sum += va_arg(rest, unsigned);
    va_end(rest);
    return sum;
}

static uint8_t odd(uint8_t n) REENTRANT;
static uint8_t even(uint8_t n) REENTRANT { a++; return n ? odd(n - 1) + a : b; }
static uint8_t odd(uint8_t n) REENTRANT { b++; return n ? even(n - 1) + b : a; }

static inline uint8_t exchange(uint8_t value) { uint8_t old = b; b = value; return old; }
static inline uint8_t route(uint8_t key)
{
    switch (key) { case 0: b++; case 1: a++; }
    return a;
}

static void add(uint8_t n) { c += n; }
static uint8_t only_1(void) { return b; }
static uint8_t twice(uint8_t n) { return n + n; }

static void leap(void) { b++; if (a) longjmp(escape, 1); b++; }
static void land(void)
{
    c = 0;
    if (setjmp(escape)) { c += 10; return; }
    c++;
    leap();
    c = 99;
}

uint16_t run(void)
{
    a = 1; b = 2; c = 3;
    CHECK(total(3, a, b, c) == 25);
    CHECK(byte_then_word(0, (uint8_t)(row[0] ^ row[1]), (unsigned)b) == 8);
    CHECK(byte_then_word(0, (uint8_t)(row[1] - row[0]), c) == 5);
    even(4);
    CHECK(a == 4 && b == 4);
    a = 7; a = exchange(a) + 1;
    CHECK(a == 5 && b == 7);
    c = route(0); c += route(1);
    CHECK(c == 13 && b == 8);
    c = 0; add(a); add(b); add(only_1()); add(twice(a));
    CHECK(c == 37);
    CHECK(twice(a) + (b ? c : a) + twice(only_1()) == 67);
    land();
    CHECK(c == 11 && b == 9);
    return OUTCOME;
}
