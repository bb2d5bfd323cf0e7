/* The C library, on pointers into other banks, from bank 2. */
#define BANK 2
#include <string.h>
#include "machine.h"

extern ROM3 char greeting[];
extern ROM3 uint8_t tiles[20];
extern RAM1 uint8_t saved[20];
void fetch(uint8_t *to);
uint8_t is_greeting(void);

static char buffer[16];
static uint16_t sum;

static void add(uint16_t value) { sum = sum * 3 + value; }

uint16_t show(void) BANKED
{
    add(strlen((const char *)greeting));
    memcpy(buffer, (const void *)tiles, 8);
    add(buffer[7]);
    strcpy(buffer, (const char *)greeting);
    add(buffer[4] + strlen("own text"));
    add(*strchr((const char *)greeting, 'w'));
    add(strcmp((const char *)greeting, "hello, world") == 0);
    add(memcmp("hellp", (const void *)greeting, 5) > 0);
    memcpy((void *)saved, (const void *)(tiles + 5), 10);
    add(saved[9]);
    fetch((uint8_t *)buffer);
    add(buffer[3] + is_greeting());
    return sum;
}
