/* These programs check themselves. run() gives the line of the first check that failed, or else
   10000 plus the number of checks. Each check leaves bank 3 selected, which holds no object,
   unless QUIET_CHECKS is defined. */
#include "board.h"

static uint16_t failed, passed;

static void check(uint8_t holds, uint16_t line)
{
#ifndef QUIET_CHECKS
    SELECT_IN_ASSEMBLY(3);
#endif
    if (holds) passed++;
    else if (!failed) failed = line;
}

#define CHECK(condition) check(condition, __LINE__)
#define OUTCOME (failed ? failed : 10000 + passed)
