// right: 599
#include "board.h"
B0 uint8_t a[3]={1,2,3}; B1 int16_t b=300;
static inline int16_t f(uint8_t i, int8_t k){ int16_t z=k; return (a[i]*k+z)+(b-i); }
uint16_t run(void){ return f(1,2)+f(2,-1); }
