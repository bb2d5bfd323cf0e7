#include "machine.h"

struct stats { uint8_t hp, mp; };

extern ROM3 struct stats base;
extern RAM0 struct stats hero;
extern const char *RAM0 name;

void beep(void) NONBANKED;
void set_name(const char *text) NONBANKED;
uint8_t show(uint8_t i) NONBANKED;
uint8_t new_game(void) BANKED;
