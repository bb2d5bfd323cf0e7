/* Plain pointers into one bank, each used after another bank has been selected. */
#include <stdarg.h>
#include "check.h"

struct enemy { uint8_t x, hp; };
struct cursor { uint8_t step; FAR uint8_t *at; FAR uint8_t *other; };

B0 struct enemy enemies[4];
B0 uint8_t row[4], spare[4];
B0 uint16_t word;
B1 uint8_t damage, column[4];
FAR uint8_t unbanked[4];

static FAR uint8_t *kept;
static FAR uint8_t *const rows[] = { row, spare, unbanked };

static FAR uint8_t *second(FAR uint8_t *from) { return from + 1; }
static void fill(FAR uint8_t *to, uint8_t value) { for (uint8_t i = 0; i < 4; i++) to[i] = value + i; }
static void aim(FAR uint8_t **pointer) { *pointer = spare; }

static uint8_t first_of(uint8_t mark, ...) REENTRANT
{
    va_list rest;
    FAR uint8_t *p;
    va_start(rest, mark);
    damage = mark;
    p = va_arg(rest, FAR uint8_t *);
    va_end(rest);
    return *p;
}

static void locals(uint8_t i)
{
    FAR struct enemy *e = &enemies[i];
    FAR uint8_t *p = row;
    uint8_t d;
    e->hp = 10;
    d = damage;
    e->hp -= d;
    CHECK(enemies[i].hp == 7);
    damage = p[1];
    CHECK(damage == 11);
    p = column;
    row[0] = p[2];
    CHECK(row[0] == 42);
    p = i ? spare : row;
    CHECK(column[0] + *p == 60);
    word = 0x1212;
    damage = 3;
    CHECK(*(FAR uint8_t *)&word == 0x12);
}

static void in_memory(void)
{
    struct cursor c;
    FAR uint8_t *p;
    uint8_t sum = 0;
    c.at = spare;
    c.other = column;
    kept = row + 3;
    CHECK(*c.at + *c.other == 60);
    CHECK(*kept == 13);
    for (uint8_t i = 0; i < 3; i++) sum += damage + rows[i][1];
    CHECK(sum == 9 + 11 + 21 + 31);
    aim(&p);
    CHECK(p[3] == 23);
}

uint16_t run(void)
{
    fill(row, 10);
    fill(spare, 20);
    fill(unbanked, 30);
    fill(column, 40);
    damage = 3;
    locals(2);
    in_memory();
    CHECK(*second(row) + *second(column) == 52);
    CHECK(first_of(1, (FAR uint8_t *)spare) == 20);
    return OUTCOME;
}
