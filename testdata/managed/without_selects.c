/* Paged objects with no selects, each function beside what a careful author would have written. */
#include "device.h"

#ifdef REFERENCE
#define EITHER(bare, ...) { byte entered = PAGE; __VA_ARGS__; SELECT(entered); }
#else
#define EITHER(bare, ...) { bare; }
#endif

static byte t, u;
static unsigned word;
static void take(byte first, byte second) { PORT = first; PORT = second; }

void copies_a_word(void) EITHER(W1 = W0, SELECT(0); word = W0; SELECT(1); W1 = word)

void keeps_the_order(void)
EITHER(t = A1 + A0 - B1, SELECT(1); t = A1; SELECT(0); t += A0; SELECT(1); t -= B1)

void updates(void) EITHER(A2 |= A1, SELECT(1); u = A1; SELECT(2); A2 |= u)

#ifdef __SDCC_mcs51
void passes_two(void) EITHER(take(A1, A2), SELECT(1); t = A1; SELECT(2); u = A2; take(t, u))
#else
void passes_two(void) EITHER(take(A1, A2), SELECT(2); u = A2; SELECT(1); t = A1; take(t, u))
#endif

void shows_callees_the_entry_page(void)
EITHER(A1 = 1; probe(); A2 = 2, SELECT(1); A1 = 1; SELECT(entered); probe(); SELECT(2); A2 = 2)

void outlasts_a_callee(void) EITHER(A1 = wander(), t = wander(); SELECT(1); A1 = t)

#ifdef F120
void copies_a_flag(void) EITHER(F2 = F1, __bit flag; SELECT(1); flag = F1; SELECT(2); F2 = flag)
#else
void copies_a_flag(void) EITHER(A2 = 1; SHARED = 2, SELECT(2); A2 = 1; SHARED = 2)
#endif

byte returns_one(byte x)
{
#ifdef REFERENCE
    byte entered = PAGE;
    if (x & 1) { SELECT(1); x = A1; } else { SELECT(2); x = A2; }
    SELECT(entered);
    return x;
#else
    return x & 1 ? A1 : A2;
#endif
}

void run(byte x)
{
    copies_a_word(); probe();
    keeps_the_order(); PORT = t; probe();
    updates(); probe();
    passes_two(); probe();
    shows_callees_the_entry_page(); probe();
    outlasts_a_callee(); probe();
    copies_a_flag(); probe();
    PORT = returns_one(x);
}
