/* Assets as a converter writes them: tables that point into their own bank. */
#include "game.h"

static ROM3 uint8_t cave[4] = {11, 12, 13, 14};
static ROM3 uint8_t hill[4] = {21, 22, 23, 24};
ROM3 struct level levels[2] = {
    {4, (const uint8_t *)cave, (const struct level *)&levels[1]},
    {3, (const uint8_t *)hill, (const struct level *)&levels[0]},
};
ROM3 char names[2][6] = {"cave", "hill"};
ROM1 uint8_t palette[4] = {5, 6, 7, 8};
uint8_t screen[4], frames;

void wait(void) { frames++; }

void copy_to_screen(const uint8_t *from, uint8_t count) NONBANKED
{
    while (count--)
        screen[count] = from[count];
}
