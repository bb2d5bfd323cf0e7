/* Plain pointers whose addresses go out of sight before their use. Every select is needed. */
#include "check.h"

struct cursor { uint8_t step; FAR uint8_t *at; FAR uint8_t *other; };

B0 uint8_t row[4];
B1 uint8_t column[4];

static struct cursor shared;

static void fill(FAR uint8_t *to, uint8_t value) { for (uint8_t i = 0; i < 4; i++) to[i] = value + i; }
static FAR uint8_t *second(FAR uint8_t *from) { return from + 1; }
static void aim(FAR uint8_t **pointer) { *pointer = row; }
static void start(struct cursor *c) { c->at = row; c->other = column; }
static uint8_t sum(struct cursor *c) { return *c->at + c->other[1]; }

static void through_addresses(void)
{
    FAR uint8_t *p;
    struct cursor c;
    aim(&p);
    start(&c);
    CHECK(p[3] == 13);
    CHECK(c.other[2] == 42);
    CHECK(c.at[1] == 11);
}

uint16_t run(void)
{
    fill(row, 10);
    fill(column, 40);
    CHECK(*second(row) == 11);
    CHECK(*second(column) == 41);
    start(&shared);
    CHECK(*shared.at == 10);
    CHECK(*shared.other == 40);
    CHECK(sum(&shared) == 51);
    through_addresses();
    return OUTCOME;
}
