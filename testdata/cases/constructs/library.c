/* The C library's functions within one bank, and between two of a window. */
#include <string.h>
#include "check.h"

B0 char name[20];
R0 char defaults[4] = "abc";
B1 char line[20], mark;

uint16_t run(void)
{
    char *colon;
    strcpy(name, "key:value");
    colon = strchr(name, ':');
    mark = 1;
    CHECK(colon[1] == 'v');
    CHECK(strlen(mark ? name : name + 1) == 9);
    strcpy(line, name);
    CHECK(line[8] == 'e' && !line[9] && !strcmp(line, name));
    strcat(line, colon);
    CHECK(strcmp(line, name) > 0 && strcmp(name, line) < 0 && !strncmp(line, name, 9));
    memcpy(name, line, 16);
    CHECK(!memcmp(name, line, 16) && name[14] == 'e');
    strncpy(line, name + 13, 5);
    CHECK(line[1] == 'e' && !line[2] && !line[4] && line[5] == 'a');
    strncat(line, name, 2);
    CHECK(!strcmp(line, "ueke"));
    memcpy((void *)line, (const void *)defaults, 4);
    CHECK(line[2] == 'c');
    return OUTCOME;
}
