#include "data.h"

ROM3 uint8_t table[8] = {3, 1, 4, 1, 5, 9, 2, 6};
ROM3 uint32_t wide[2] = {0x12345678, 0x0badf00d};
ROM3 struct enemy enemies[2] = {{10, -300, 5, 17, {1, 2, 3}}, {20, 400, 2, 30, {4, 5, 6}}};
ROM1 struct pair pairs[2] = {{7, 8}, {9, 10}};
ROM1 uint8_t order[4] = {3, 0, 2, 1};
RAM0 uint8_t saved0[8];
RAM1 uint8_t saved1[8];

uint16_t run(void)
{
    uint8_t first = table[2];
    return step(1) + first + table[5] + order[0];
}
