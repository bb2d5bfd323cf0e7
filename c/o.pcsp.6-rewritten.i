void __pcsp_select0(void);
void __pcsp_select1(void);
void __pcsp_select2(void);
void __pcsp_barrier(void) __preserves_regs(a, b, c, d, e, h, l, iyl, iyh);
void __pcsp_barrier_plain(void) __preserves_regs(a, b, c, d, e, h, l, iyl, iyh);
# 1 "/tmp/found/r1_undoes_register_store.c"
# 1 "/tmp/found/r1_undoes_register_store.c"
# 1 "<built-in>"
# 1 "<command line>"
# 1 "/tmp/found/r1_undoes_register_store.c"






# 1 "testdata/board/board.h" 1
# 13 "testdata/board/board.h"
# 1 "/usr/bin/../share/sdcc/include/stdint.h" 1 3 4
# 43 "/usr/bin/../share/sdcc/include/stdint.h" 3 4
typedef signed char int8_t;
typedef short int int16_t;
typedef long int int32_t;

typedef long long int int64_t;



typedef unsigned char uint8_t;
typedef unsigned short int uint16_t;
typedef unsigned long int uint32_t;

typedef unsigned long long int uint64_t;





typedef signed char int_least8_t;
typedef short int int_least16_t;
typedef long int int_least32_t;

typedef long long int int_least64_t;



typedef unsigned char uint_least8_t;
typedef unsigned short int uint_least16_t;
typedef unsigned long int uint_least32_t;

typedef unsigned long long int uint_least64_t;





typedef signed char int_fast8_t;
typedef int int_fast16_t;
typedef long int int_fast32_t;

typedef long long int int_fast64_t;



typedef unsigned char uint_fast8_t;
typedef unsigned int uint_fast16_t;
typedef unsigned long int uint_fast32_t;

typedef unsigned long long int uint_fast64_t;







  typedef int intptr_t;
  typedef unsigned int uintptr_t;
# 109 "/usr/bin/../share/sdcc/include/stdint.h" 3 4
typedef long long int intmax_t;
typedef unsigned long long int uintmax_t;
# 14 "testdata/board/board.h" 2
# 60 "testdata/board/board.h"
void select0(void);
void select1(void);
void select2(void);
void select3(void);
void select_rom0(void);
void select_rom1(void);
# 77 "testdata/board/board.h"
__addressmod select0 bank0;
__addressmod select1 bank1;
__addressmod select2 bank2;
__addressmod select3 bank3;
__addressmod select_rom0 const rom0;
__addressmod select_rom1 const rom1;
# 114 "testdata/board/board.h"
void raise_interrupt(void);







uint16_t run(void);
# 8 "/tmp/found/r1_undoes_register_store.c" 2
bank0 __at(0x5000 + (0x800)) uint8_t a[2]; bank1 __at(0x5000 + (0x800)) uint8_t b[2];
uint16_t run(void){ __pcsp_select0(); uint8_t *p=(uint8_t*)a,i,s=0; a[0]=11; __pcsp_select1(); b[0]=22;    __pcsp_select2(); for(i=0;i<2;i++){ (*(volatile uint8_t *)0x7000)=i; s+=*p; } return s; }
