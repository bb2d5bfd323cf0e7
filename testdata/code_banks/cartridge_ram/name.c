#include "game.h"

const char *RAM0 name;

void set_name(const char *text) NONBANKED { name = text; }
