/* Pointers that reach their use inside something else: a struct, a number, a va_list, strtok. */
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include "check.h"

struct ring { FAR uint8_t *bytes; uint8_t count; };

B0 uint8_t received[4];
B1 uint8_t to_send[4], lines;
B0 char line[12];
static FAR struct ring rx, tx;
static FAR char text[12];
static uint8_t ticks;

#ifdef __SDCC
int putchar(int c) { return c; }
#endif

static void begin(FAR struct ring *ring, FAR uint8_t *bytes)
{
    ring->bytes = bytes;
    ring->count = 0;
}

static uint8_t peek(uintptr_t address) { return *(FAR uint8_t *)address; }

static void tick(void)
{
    __critical { ticks++; }
}

static void say(const char *format, ...)
{
    va_list rest;
    va_start(rest, format);
    lines++;
    vsprintf(text, format, rest);
    va_end(rest);
}

struct header { FAR uint8_t *unused; };
static FAR struct message { struct header header; struct ring body; FAR uint8_t *reply; } message;
static FAR struct { struct header header; struct ring body; } plain;

static uint8_t after_header(FAR struct header *header)
{
    FAR struct ring *body = (FAR struct ring *)(header + 1);
    lines = 0;
    return body->bytes[0];
}

static uint8_t reply_to(FAR struct ring *body)
{
    FAR struct message *whole = (FAR struct message *)((FAR char *)body - offsetof(struct message, body));
    received[2] = 0;
    return whole->reply[0];
}

uint16_t run(void)
{
    char *name = line;
    begin(&rx, received);
    begin(&tx, to_send);
    rx.bytes[0] = 1;
    tick();
    rx.bytes[1] = 3;
    tx.bytes[0] = 2;
    CHECK(peek((uintptr_t)received) * 16 + peek((uintptr_t)to_send) == 0x12);
    CHECK(rx.bytes[0] + rx.bytes[1] == 4 && tx.bytes[0] == 2);

    strcpy(line, "set led 12");
    lines = 0;
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) lines += strlen(word);
    CHECK(lines == 8);
    say("<%s>", name);
    CHECK(!strcmp(text, "<set>"));

    plain.body.bytes = message.body.bytes = received;
    message.reply = to_send;
    CHECK(reply_to(&message.body) == 2);
    CHECK(after_header(&plain.header) == 1);
    return OUTCOME;
}
