/* Initialised objects and static locals, which must be in their banks before run() starts. */
#include "check.h"

struct entry { const char *name; B1 uint16_t *where; };

extern B0 uint8_t late[], longer[6];
B0 uint8_t longer[] = {4, 5};
B0 uint8_t tentative;
B0 uint8_t tentative = 4;
B0 uint8_t late[] = {1, 2, [5] = 6};
B1 uint16_t first = 0x1234, *pointer = &first, second = (2 + 3);
B1 char text[] = "bank";
B2 const uint8_t settled[3] = {9, 8}, limit = 40;
B2 struct entry entries[] = {{"one", &first}, {"two", &second}};
B2 struct ring { B2 struct ring *next; uint8_t n; } ring = {&ring, 3};
B2 AT(0x900) uint8_t fixed = 12;
B0 uint8_t table[] = {
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
    26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39,
};
B1 struct { uint8_t count, items[]; } flexible = {2, {7, 8}};
B1 uint8_t behind = 1;
R0 uint16_t rate = 9600;
const char *R1 names[] = {"x", "yz"};

static uint8_t count(void)
{
    static B0 uint8_t n = 10;
    { static B1 uint8_t n = 20; if (++n > 22) return n; }
    return ++n;
}

/* SDCC would give each expansion a copy of its own. */
static inline uint8_t ticket(void);
static inline uint8_t ticket(void) { static B2 uint8_t next = 5; return next++; }
inline uint8_t prime(uint8_t n) { static B1 const uint8_t primes[] = {2, 3, 5}; return primes[n]; }
#ifndef __SDCC
extern uint8_t prime(uint8_t n);
#endif

static uint8_t from_rom(uint8_t n) { static R1 uint8_t cubes[] = {0, 1, 8}; return cubes[n]; }

static uint8_t declared_inside(void) { extern B1 char text[]; return text[1] + tentative; }

uint16_t run(void)
{
    CHECK(tentative == 4 && late[1] == 2 && late[4] == 0 && late[5] == 6 && sizeof late == 6);
    CHECK(longer[1] == 5 && longer[5] == 0);
    CHECK(*pointer == 0x1234 && second == 5 && text[3] == 'k' && sizeof text == 5);
    CHECK(settled[1] == 8 && settled[2] == 0 && limit == 40);
    CHECK(entries[1].name[1] == 'w' && *entries[1].where == 5 && ring.next->next->n == 3);
    CHECK(fixed == 12 && table[39] == 39 && sizeof table == 40);
    CHECK(flexible.items[flexible.count - 1] == 8 && behind == 1);
    CHECK(rate == 9600 && names[1][1] == 'z' && from_rom(2) == 8);
    CHECK(count() == 11); CHECK(count() == 12); CHECK(count() == 23);
    CHECK(ticket() == 5); CHECK(ticket() == 6);
    CHECK(prime(tentative - 2) == 5);
    CHECK(declared_inside() == 'a' + 4);
    return OUTCOME;
}
