"""Nuvoton's SFRS, which needs an unlock sequence and has no page stack."""

import pytest

from tests.lint.harness import cases, expect

HEAD = """typedef unsigned char u8;
__sfr __at(0x91) SFRS; __sfr __at(0xC7) TA; __sfr __at(0xA8) IE; __sbit __at(0xAF) EA;
__sfr __at(0xB1) P0M1; __sfr __at(0xB1) P0S; __sfr __at(0x80) P0;
__bit was;
#define PAGE(n) do { was = EA; EA = 0; TA = 0xAA; TA = 0x55; SFRS = n; EA = was; } while (0)
"""

CASES = cases("""
== both pages
void main(void) {
    P0M1 = 1; PAGE(1); P0S = 1; P0 = 1;
    P0M1 = 2; //! error wrong-bank
    PAGE(0);
    P0S = 2; //! error wrong-bank
}
== by setting and clearing the bit
void f(void) {
    TA = 0xAA; TA = 0x55; SFRS |= 1; P0S = 1;
    TA = 0xAA; TA = 0x55; SFRS &= ~1;
    P0S = 2; //! error wrong-bank
}
== in a function with variable arguments
#include <stdarg.h>
void put(int n, ...) {
    va_list ap; va_start(ap, n);
    P0S = va_arg(ap, int); //! error wrong-bank
}
void main(void) { put(1, 2); }
== no unlock
void main(void) {
    SFRS = 1; //! warning wrong-bank
    P0S = 1; //! error wrong-bank
}
== broken unlock
void main(void) {
    TA = 0xAA; TA = 0x55; P0 = 1;
    SFRS = 1; //! warning wrong-bank
    P0S = 1; //! error wrong-bank
}
== a handler leaves the page
void isr(void) __interrupt(1) {
    PAGE(1); P0S = 1;
} //! error bank-not-restored
== a handler restores on one path
void isr(void) __interrupt(1) {
    u8 old = SFRS;
    PAGE(1);
    if (P0S) return; //! error bank-not-restored
    PAGE(old);
}
== a handler restores by testing
void isr(void) __interrupt(1) {
    u8 old = SFRS & 1;
    PAGE(1); P0S = 1;
    if (!old) PAGE(0);
}
void main(void) { EA = 1; PAGE(1); }
== a handler assumes page 0, and may not have it
void isr(void) __interrupt(1) {
    P0M1 = 1; //! warning wrong-bank
    PAGE(1); P0S = 1; PAGE(0);
} //! warning bank-not-restored
void main(void) { IE = 0x82; PAGE(1); P0S = 1; PAGE(0); }
== a handler assumes page 0, and always has it
void isr(void) __interrupt(1) { P0M1 = 1; PAGE(1); P0S = 1; PAGE(0); }
void main(void) { PAGE(1); P0S = 1; PAGE(0); EA = 1; EA = 0; PAGE(1); P0S = 2; PAGE(0); EA = 1; }
== code that nothing calls is never interrupted
void isr(void) __interrupt(1) { P0M1 = 1; PAGE(1); P0S = 1; PAGE(0); }
void spare(void) { PAGE(1); P0S = 1; PAGE(0); }
void main(void) { EA = 1; }
== a handler forgets to select
void isr(void) __interrupt(1) {
    P0S = 1; //! error wrong-bank
}
void main(void) { EA = 1; }
""")


@pytest.mark.parametrize("name", CASES)
def test_timed_access(name, tmp_path):
    expect(tmp_path, HEAD + CASES[name][0])
