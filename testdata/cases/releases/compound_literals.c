// right: 10011
#include "../constructs/check.h"
struct pair { int16_t x, y; };
struct named { char name[4]; struct pair at; uint8_t rest[3]; };
B0 int16_t a0;
B1 int16_t b1;
B1 struct pair kept1;
static int16_t digits(const struct pair *p) { return p->x * 10 + p->y; }
static int16_t sum(const int16_t *p, uint8_t n) { int16_t s = 0; while (n--) s += *p++; return s; }
static int16_t by_value(struct pair p) { return digits(&p); }
static struct pair made(void) { return (struct pair){b1, a0}; }
uint16_t run(void)
{
    const struct named *n;
    const int16_t *p;
    a0 = 1; b1 = 2;
    CHECK(digits(&(struct pair){a0, b1}) == 12);
    CHECK(digits(&(struct pair){.y = b1}) == 2);
    CHECK(sum((int16_t[]){a0, 5, b1}, 3) == 8);
    kept1 = (struct pair){b1, a0}; CHECK(kept1.x == 2 && kept1.y == 1);
    n = &(const struct named){"ab", {a0, b1}, {7}};
    p = (const int16_t[]){10, 20, 30} + (b1 - a0);
    a0 = 3;
    CHECK(n->name[1] == 'b' && digits(&n->at) == 12 && n->rest[0] + n->rest[2] == 7 && *p == 20);
    CHECK((struct pair){a0, b1}.x + (int16_t){b1} == 5);
    for (a0 = 0; digits(&(struct pair){a0, b1}) < 30; a0++) {}
    CHECK(a0 == 3);
    switch (b1) { case 2: b1 = a0 > 5 ? 0 : digits(&(struct pair){b1, a0}); }
    CHECK(b1 == 23);
    CHECK(digits(&(struct pair){.x = a0, .y = b1, .x = 1}) == 33);
    CHECK(by_value((struct pair){a0, b1}) == 53 && made().y == 3);
    kept1 = a0 ? (struct pair){0, a0} : (struct pair){a0, 2}; CHECK(kept1.y == 3);
    return OUTCOME;
}
