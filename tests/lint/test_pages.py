"""Paged registers, on the C8051F120: TMR2CN is on page 0, TMR3CN on page 1 and P4 on page F."""

# ruff: noqa: E501 (one C function a line reads best)

import pytest

from tests.lint.harness import cases, expect

HEAD = """#include <C8051F120.h>
#include <string.h>
typedef unsigned char u8;
extern volatile u8 in;
extern void unseen(void);
"""

FAULTY = cases("""
== switch arm
void f(u8 n) {
    SFRPAGE = 0;
    switch (n) {
    case 0: TMR2CN = 1; break;
    case 1: P4 = 1; //! error wrong-bank
        SFRPAGE = CONFIG_PAGE; P5 = 1;
    case 2: SFRPAGE = 1; break;
    default: TMR2CN = 0;
    }
}
== arguments go from right to left
void use(u8 a, u8 b) __reentrant {}
static u8 leave(void) { SFRPAGE = CONFIG_PAGE; return 1; }
void f(void) { SFRPAGE = UART0_PAGE; use(SBUF0 & 1, leave()); } //! error wrong-bank
== other arguments go from left to right, but a bare variable is read last
void use(u8 a, u8 b) {}
static u8 leave(void) { SFRPAGE = CONFIG_PAGE; return 1; }
void f(void) { SFRPAGE = UART0_PAGE; use(leave(), SBUF0 & 1); } //! error wrong-bank
void g(void) { SFRPAGE = UART0_PAGE; use(SBUF0 & 1, leave()); }
void h(void) { SFRPAGE = UART0_PAGE; use(SBUF0, leave()); } //! error wrong-bank
== a target is found before its value
static u8 seen[4];
static u8 leave(void) { SFRPAGE = CONFIG_PAGE; return 1; }
void f(void) { SFRPAGE = 0; seen[leave()] = SBUF0; } //! error wrong-bank
void g(void) { SFRPAGE = 0; seen[SBUF0] = leave(); }
== fall through
void f(u8 n) {
    SFRPAGE = 0;
    switch (n) {
    case 1: SFRPAGE = 15; P5 = 1;
    default: TMR2CN = 0; //! error wrong-bank
    }
}
== second pass
void f(void) {
    SFRPAGE = 0;
    for (u8 i = 0; i < 2; i++) {
        TMR2CN = i; //! error wrong-bank
        SFRPAGE = 15; P4 = i;
    }
}
== late pass
void f(void) {
    SFRPAGE = 0;
    for (int i = 0; i < 1000; i++) {
        TMR2CN = 1; //! error wrong-bank
        if (i == 500) SFRPAGE = 15;
    }
}
== goto and do
void f(void) {
    SFRPAGE = 0;
again:
    TMR2CN = 1; //! error wrong-bank
    do { SFRPAGE = 1; if (in) continue; TMR3CN = 1; } while (in);
    if (in) goto again;
}
== early return
static u8 helper(u8 n) {
    u8 saved = SFRPAGE;
    SFRPAGE = 15;
    if (!n) return 0; //! warning bank-not-restored
    P4 = n;
    SFRPAGE = saved;
    return 1;
}
void f(u8 n) {
    SFRPAGE = 0; helper(1); TMR2CN = 0;
    if (helper(n)) TMR2CN = 1;
    TMR2CN = 2; //! error wrong-bank
}
== early return before a constant restore
void f(u8 n) {
    SFRPAGE = 15;
    if (P4 == n) return; //! warning bank-not-restored
    SFRPAGE = 0;
}
== early return under a run-time page
void f(u8 page) {
    u8 saved = SFRPAGE;
    SFRPAGE = page;
    if (in) return; //! warning bank-not-restored
    SFRPAGE = saved;
}
== saved and forgotten
void f(void) {
    u8 saved = SFRPAGE;
    SFRPAGE = 15; P4 = 1;
} //! warning bank-not-restored
== reset state
void main(void) {
    TMR2CN = 0; P0 = 1; EA = 1;
    XBR2 = 0x40; //! error wrong-bank
}
== bits and words
void f(void) {
    SFRPAGE = 1;
    TR3 = 1; RCAP3 = 5; P0_1 = TF3;
    TR2 = 1; //! error wrong-bank
    P4_0 = 1; //! error wrong-bank
    RCAP2 = 5; //! error wrong-bank
    while (!TI0) {} //! error wrong-bank
    MAC0ACC++; //! error wrong-bank
}
== constant argument
static void page(u8 p) { SFRPAGE = p; }
static void through(u8 p) { page(p + 1); }
enum { ZERO };
void f(void) {
    page(15); P4 = 1; through(ZERO); TMR3CN = 1;
    P4 = 2; //! error wrong-bank
}
== callee under the caller's page
void put(u8 c) {
    SBUF0 = c; //! error wrong-bank
}
--
void put(u8);
void main(void) { put(1); SFRPAGE = 15; put(2); }
== restore through a static in two helpers
static volatile u8 saved;
static void enter(void) { saved = SFRPAGE; SFRPAGE = 15; }
static void leave(void) { SFRPAGE = saved; }
void main(void) {
    enter(); P4 = 1; leave(); TMR2CN = 1;
    P4 = 2; //! error wrong-bank
}
== restore through a result, a member and a pointer
struct context { u8 page, other; } context;
static u8 enter(u8 p) { u8 old = SFRPAGE; SFRPAGE = p; return old; }
static void save(u8 *into) { *into = SFRPAGE; }
void main(void) {
    u8 old = enter(15), kept;
    P4 = 1; enter(old);
    P4 = 2; //! error wrong-bank
    context.page = SFRPAGE; context.other = 1; SFRPAGE = 15; SFRPAGE = context.page;
    P4 = 3; //! error wrong-bank
    save(&kept); SFRPAGE = 15; SFRPAGE = kept;
    P4 = 4; //! error wrong-bank
}
== saved too late
void main(void) {
    u8 saved;
    SFRPAGE = 15; saved = SFRPAGE; P4 = 1; SFRPAGE = saved;
    TMR2CN = 1; //! error wrong-bank
}
== condition changed between the tests
void f(u8 a, u8 b) {
    SFRPAGE = 0;
    if (a) SFRPAGE = 15;
    if (b) P4 = 1; //! error wrong-bank
    a = in;
    if (a) P5 = 1; //! error wrong-bank
}
== globals that may be set elsewhere
u8 mode;
volatile u8 flag;
void main(void) {
    if (mode) P4 = 1; //! error wrong-bank
    flag = 0;
    while (!flag) {}
    P5 = 1; //! error wrong-bank
}
== short circuit and conditional
void f(u8 a) {
    SFRPAGE = a ? 15 : 0;
    if (a && P4) in;
    if (a || P5) in; //! error wrong-bank
}
== function pointers
static void to_f(void) { SFRPAGE = 15; }
static void to_0(void) { SFRPAGE = 0; }
static void (*const table[])(void) = { to_0, to_f };
static void apply(void (*step)(void)) { (*step)(); }
void f(u8 n) {
    apply(to_f); P4 = 1;
    TMR2CN = 1; //! error wrong-bank
    table[0](); TMR2CN = 2;
    table[n]();
    TMR2CN = 3; //! error wrong-bank
}
== the one function that a pointer is given
static void (*hook)(void);
static void port(void) {
    P4 = 1; //! error wrong-bank
}
void main(void) { hook = port; unseen(); SFRPAGE = 0; hook(); }
== table of pages
static const u8 pages[] = { 0, 15 };
void f(u8 n) {
    SFRPAGE = pages[n]; P4 = 0;
    SFRPAGE = pages[1]; P4 = 1;
    TMR2CN = 1; //! error wrong-bank
}
== recursion
void walk(u8 n) __reentrant {
    if (!n) { SFRPAGE = 15; return; }
    SFRPAGE = 0;
    walk(n - 1);
    TMR2CN = n; //! error wrong-bank
}
== mutual recursion
void odd(u8 n) __reentrant;
void even(u8 n) __reentrant { if (n) { odd(n - 1); SFRPAGE = 15; } }
void odd(u8 n) __reentrant { if (n) even(n - 1); }
void main(void) {
    odd(200);
    TMR2CN = 1; //! error wrong-bank
}
== library calls and idle assembly keep the page
u8 a[4], b[4];
void main(void) {
    memcpy(a, b, 4);
    __asm nop __endasm;
    P4 = 1; //! error wrong-bank
}
== a handler starts on its flag's page
void timer3(void) __interrupt(14) {
    TF3 = 0;
    TR2 = 1; //! error wrong-bank
    SFRPAGE = 15; P4 = 1;
}
void main(void) { EA = 1; for (;;) TMR2CN = 1; }
== the page stack is turned off
void timer3(void) __interrupt(14) {
    SFRPAGE = 1; TF3 = 0;
} //! error bank-not-restored
void main(void) { SFRPAGE = 15; SFRPGCN = 0; SFRPAGE = 0; EA = 1; }
== the page register under another name
__sfr __at(0x84) PAGE;
void main(void) {
    PAGE = 15; P4 = 1;
    TMR2CN = 1; //! error wrong-bank
}
""")

CLEAN = cases("""
== correlated branches
u8 mode;
struct config { u8 wide; } config;
void a(u8 c) { SFRPAGE = 0; if (c) SFRPAGE = 15; P0 = 1; if (c) P4 = 1; else TMR2CN = 1; }
void b(u8 c) { SFRPAGE = c & 4 ? 15 : 0; if ((c & 4) == 0) TMR2CN = 1; else P4 = 1; }
void c(u8 x, u8 y) { SFRPAGE = 0; if (x < y) SFRPAGE = 15; if (x >= y) TMR2CN = 1; else P4 = 1; }
void d(void) { SFRPAGE = 0; if (mode == 2) SFRPAGE = 1; switch (mode) { case 2: TMR3CN = 1; break; default: TMR2CN = 1; } }
void e(u8 n) { __bit high = n > 3; SFRPAGE = 0; if (high) SFRPAGE = 15; if (n > 5) P4 = 1; if (n < 4) TMR2CN = 1; }
void f(struct config *p) { SFRPAGE = 0; if (p->wide) SFRPAGE = 15; if (p->wide != 0) P4 = 1; }
void g(u8 x, u8 y) { SFRPAGE = 0; if (x && y) SFRPAGE = 15; if (x) if (y) P4 = 1; if (!x || !y) TMR2CN = 1; }
void h(void) { u8 moved = 0; SFRPAGE = 0; if (in) { SFRPAGE = 15; moved = 1; } if (moved) SFRPAGE = 0; TMR2CN = 1; }
void i(void) { u8 c = in, copy = c; SFRPAGE = 0; if (config.wide | c) SFRPAGE = 15; if (config.wide | copy) P4 = 1; }
void j(u8 *p, u8 n) { SFRPAGE = 0; if (p[n]) SFRPAGE = 15; if (p[n]) P4 = 1; }
void k(u8 *p) { SFRPAGE = 0; if (p) SFRPAGE = 15; if (p != 0) P4 = *p; }
== tests of one byte
void a(u8 c) { SFRPAGE = 0; if (c & 3) SFRPAGE = 15; if (c & 1) P4 = 1; }
void b(u8 c) { SFRPAGE = 0; if (c % 2 == 0) SFRPAGE = 15; if (c == 4) P5 = 1; }
void c(u8 c) { SFRPAGE = 0; if (c == 3) SFRPAGE = 15; c++; if (c == 4) P4 = 1; else TMR2CN = 1; }
void d(u8 n) { SFRPAGE = 0; if (!n) return; while (n--) SFRPAGE = 15; P4 = 1; }
== correlated across calls
static void choose(u8 c) { if (c) SFRPAGE = 15; else SFRPAGE = 0; }
static void use(u8 c) { if (c) P4 = 1; else TMR2CN = 1; }
static u8 is_high(u8 n) { return n >= 4; }
static u8 is_odd(u8 n) { if (n & 1) return 1; return 0; }
void f(u8 c) { choose(c); use(c); choose(c & 2); use(c & 2); choose(!c); if (!c) P4 = 1; }
void g(u8 n) { choose(is_high(n)); if (is_high(n)) P4 = 1; choose(is_odd(n)); if (n & 1) P4 = 1; }
== many branches
#define FOUR(n) if (x & 1u << n) P0++; if (x & 2u << n) P1++; if (x & 4u << n) P2++; if (x & 8u << n) P3++;
void f(u8 c, unsigned x) { SFRPAGE = 0; if (c) SFRPAGE = 15; FOUR(0) FOUR(4) FOUR(8) FOUR(12) if (c) P4 = 1; FOUR(0) }
== counted loops
void a(void) { SFRPAGE = 0; for (u8 i = 0; i < 1; i++) { TMR2CN = 1; SFRPAGE = 15; } P4 = 1; }
void b(void) { SFRPAGE = 0; for (u8 i = 0; i < 200; i++) { if (i == 0) SFRPAGE = 15; P4 = i; if (i == 199) SFRPAGE = 0; } TMR2CN = 1; }
void c(void) { u8 n = 3; SFRPAGE = 0; while (n--) SFRPAGE = 15; P4 = 1; }
void d(void) { for (u8 i = 0; i < 2; i++) { SFRPAGE = i; if (i) TMR3CN = 1; else TMR2CN = 1; } }
void e(void) { u8 first = 1; SFRPAGE = 0; while (in) { if (first) TMR2CN = 1; first = 0; SFRPAGE = 15; } }
void f(void) { SFRPAGE = 0; do { TMR2CN = 1; SFRPAGE = 15; } while (0); if (0) TMR2CN = 1; }
void g(void) { SFRPAGE = 0; for (u8 i = 0; i < 99; i++) { if (i & 1) P4 = 1; else TMR2CN = 1; SFRPAGE = i & 1 ? 0 : 15; if (i > 4) break; } }
== run-time pages
u8 page;
volatile u8 chosen = 0;
extern void (*hook)(void);
void a(u8 p) { SFRPAGE = 0; SFRPAGE = p; P4 = 1; TMR2CN = 1; }
void main(void) {
    SFRPAGE = page; P4 = 1;
    SFRPAGE = chosen; P4 = 1;
    SFRPAGE = 0; unseen(); P4 = 1;
    SFRPAGE = 0; hook(); P4 = 1;
    SFRPAGE = 0; __asm mov _SFRPAGE,#15 __endasm; P4 = 1;
    SFRPAGE = 0; __asm mov 0x84,#15 __endasm; P4 = 1;
}
== a helper is judged by the arguments that it gets
static void port(u8 n, u8 v) { SFRPAGE = 0; if (n > 3) SFRPAGE = 15; P4 = v; }
void main(void) { port(4, 1); port(5, 2); }
== a cached page
static u8 current;
static void page(u8 p) { if (current != p) { SFRPAGE = p; current = p; } }
void main(void) { page(15); P4 = 1; while (in) { page(0); TMR2CN = 1; page(1); TMR3CN = 1; } }
== a test of the page itself
static void to_f(void) { if (SFRPAGE != 15) SFRPAGE = 15; P4 = 1; }
void lazy(void) { u8 old = SFRPAGE; SFRPAGE = 15; P4 = 1; if (old != 15) SFRPAGE = old; }
void main(void) { to_f(); to_f(); SFRPAGE = 0; lazy(); TMR2CN = 1; }
== recursion that restores
void walk(u8 n) __reentrant { u8 old = SFRPAGE; SFRPAGE = 15; if (n) walk(n - 1); P4 = n; SFRPAGE = old; }
void main(void) { walk(in); TMR2CN = 1; walk(100); TMR2CN = 2; }
== selecting is a function's purpose
void choose(u8 c) { if (c) { SFRPAGE = 15; return; } SFRPAGE = 0; }
void maybe(u8 c) { if (!c) return; SFRPAGE = 15; P4 = 1; }
void both(u8 c) { SFRPAGE = 15; P4 = 1; if (c) return; SFRPAGE = 0; TMR2CN = 1; }
== code that never returns
static void halt(void) { SFRPAGE = 15; for (;;) P4++; }
void main(void) { if (in) halt(); TMR2CN = 1; }
== a trap that touches no register
static void trap(void) { while (1) P0++; }
void main(void) { if (in) { SFRPAGE = 15; trap(); } TMR2CN = 1; }
== measuring is no access
void main(void) { P0 = sizeof P4; { u8 P5 = 1; P0 = P5; } }
== a handler with a page stack
void uart1(void) __interrupt(20) { RI1 = 0; SFRPAGE = 15; P4 = 1; }
void other(void) __interrupt(19) { P4 = 1; }
void main(void) { EA = 1; for (;;) TMR2CN = 1; }
== named address spaces are the compile's
void to_f(void) { SFRPAGE = 15; }
__addressmod to_f config;
config __xdata u8 cell;
void main(void) { SFRPAGE = 0; cell = 1; P4 = 1; }
""")


@pytest.mark.parametrize("name", [*FAULTY, *CLEAN])
def test_pages(name, tmp_path):
    expect(tmp_path, *(HEAD + text for text in (FAULTY | CLEAN)[name]))


@pytest.mark.parametrize(
    ("header", "bit", "other"),
    [("040", "CANINIT", "TR2"), ("060", "AD1INT", "AD0INT"), ("360", "P0", "MAC0ACC")],
)
def test_other_headers_need_no_model(header, bit, other, tmp_path):
    text = f"void main(void) {{\n{other} = 1; SFRPAGE = 1; {bit} = 1;\n{other} = 0; //! error wrong-bank\n}}"
    expect(tmp_path, f"#include <C8051F{header}.h>\n{text}")
