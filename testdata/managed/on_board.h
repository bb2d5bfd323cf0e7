#include <stdint.h>
#ifdef __SDCC_mcs51
#define FAR __xdata
#else
#define FAR
#endif
volatile FAR uint8_t __at(0x7000) MAPPER;
volatile FAR uint8_t __at(0x5800) A1;
volatile FAR uint8_t __at(0x5800) A2;
