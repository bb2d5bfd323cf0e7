// right: 5
#include <stdarg.h>
#include "board.h"
B0 int16_t total;
static void add(int n, ...) { va_list ap; va_start(ap, n); total = n + va_arg(ap, int); va_end(ap); }
uint16_t run(void) { add(2, 3); return total; }
