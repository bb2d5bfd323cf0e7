#include "machine.h"

typedef uint8_t (*visitor)(uint8_t);

uint8_t tile(uint8_t i);
uint8_t find(uint8_t wanted);
void total(uint16_t *out);
uint8_t peek(const uint8_t *p);
uint8_t visit(visitor each);
uint8_t through_bank1(uint8_t i);
uint16_t level(uint8_t i) BANKED;
uint8_t sound(uint8_t i) BANKED;
