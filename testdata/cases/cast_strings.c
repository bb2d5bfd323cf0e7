/* Strings that are cast, in the initial values of objects in RAM banks. */
#include "board.h"

struct label { const uint8_t *text; uint8_t width; };

B0 struct label labels[] = {{(const uint8_t *)"on", 2}, {(const uint8_t *)"off", 3}};
const char *B1 title = (const char *)"Booting";

uint16_t run(void) { return labels[0].text[1] + labels[1].text[labels[0].width] + title[6] * 256; }
