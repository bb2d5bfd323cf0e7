#include "machine.h"

struct level { uint8_t width; const uint8_t *map; const struct level *next; };

extern ROM3 struct level levels[2];
extern ROM3 char names[2][6];
extern uint8_t (*ROM1 actions[2])(uint8_t);
extern ROM1 uint8_t palette[4];

uint8_t tile_at(uint8_t level, uint8_t x);
uint8_t is_named(const char *name);
uint8_t shade(uint8_t i);
void load_map(uint8_t *to, uint8_t level);
uint8_t act(uint8_t i);
void wait(void);
void idle(void);
void copy_to_screen(const uint8_t *from, uint8_t count) NONBANKED;
extern uint8_t screen[4], frames;

uint16_t play(uint8_t i) BANKED;
