/* Two spaces on the board's RAM window, with the selectors of selectors.c. */
#include "board.h"
void map0(void); void map1(void);
__addressmod map0 lazy0;
__addressmod map1 lazy1;
