"""Code, constants and variables in banks. Each program's name begins with its flags."""

# ruff: noqa: E501 (one C function a line reads best)

import pytest

from tests.lint.harness import cases, expect, run

CASES = cases("""
== -mmcs51: plain calls
#pragma codeseg BANK1
void near(void); void far(void); void proper(void) __banked; void home(void); void unseen(void);
void f(void) __banked {
    near(); proper(); home(); unseen();
    far(); //! error cross-bank
}
--
// --codeseg BANK1
void near(void) {}
--
#pragma codeseg BANK2
void far(void) {}
void proper(void) __banked { far(); }
--
void home(void) {}
== -mmcs51: through the common area
#pragma codeseg BANK1
void home(void);
void f(void) __banked { home(); }
--
void far(void);
void home(void) {
    far(); //! error cross-bank
}
--
#pragma codeseg BANK2
void far(void) {}
== -mmcs51: declaration and definition disagree
void parse(void) __banked; void other(void);
void main(void) {
    parse(); //! error cross-bank
    other(); //! error cross-bank
}
--
#pragma codeseg BANK1
void parse(void) {}
void other(void) __banked {}
== -mmcs51: constants and strings
#pragma codeseg BANK1
#pragma constseg BANK1
#include <string.h>
extern const char theirs[], common[];
const char ours[] = { 1, 2 };
char show(const char *text) __banked; char print(const char *text); char keep(const char *) __banked;
char f(void) __banked {
    const char *p = theirs + 1;
    print("near"); print(ours); show(common); keep("unread");
    show("far"); //! error cross-bank
    print(theirs); //! error cross-bank
    if (strlen(theirs)) return *p; //! error cross-bank
    return ours[0] + common[0] + theirs[1]; //! error cross-bank
}
--
#pragma codeseg BANK2
#pragma constseg BANK2
const char theirs[] = { 1, 2 };
char print(const char *text);
char show(const char *text) __banked { return print(text); }
char keep(const char *text) __banked { return text != 0; }
--
const char common[] = { 1 };
char print(const char *text) { char sum = 0; while (*text) sum += *text++; return sum; }
== -mmcs51: a pointer that outlives its bank
const char *name(void) __banked;
#pragma codeseg BANK1
char f(void) __banked {
    return *name(); //! error cross-bank
}
--
#pragma codeseg BANK2
#pragma constseg BANK2
const char *name(void) __banked { return "two"; }
== -mmcs51: constants left behind
#pragma codeseg BANK1
const char table[] = { 1 }; //! warning cross-bank
char f(void) __banked { return table[0]; }
--
#pragma codeseg BANK2
extern const char table[];
char g(void) __banked { return table[0]; }
== -mmcs51 --model-huge: every call is banked
#pragma codeseg BANK1
void far(void); void near(void) __nonbanked;
void f(void) {
    far();
    near(); //! error cross-bank
}
--
#pragma codeseg BANK2
void far(void) {}
void near(void) __nonbanked {}
== -mmcs51: switching oneself out
#pragma codeseg BANK1
__sfr __at(0x96) PSBANK;
void leave(void); void visit(void);
void f(char n) __banked {
    PSBANK = 1; PSBANK = n; visit();
    PSBANK = 2; //! error cross-bank
    leave(); //! error cross-bank
}
--
__sfr __at(0x96) PSBANK;
void far(void);
void leave(void) { PSBANK = 2; }
void visit(void) { char old = PSBANK; PSBANK = 2; far(); PSBANK = old; }
--
#pragma codeseg BANK2
void far(void) {}
== -mmcs51: one bank for code and one for constants
#include <C8051F120.h>
#pragma codeseg BANK1
extern const char two[];
char f(void) __banked {
    char sum = two[0]; //! error cross-bank
    PSBANK = (PSBANK & 0xCF) | 0x20; sum += two[0];
    PSBANK = 0x31;
    sum += two[1]; //! error wrong-bank
    PSBANK = 0x22; //! error cross-bank
    return sum;
}
--
#pragma constseg BANK2
const char two[] = { 1, 2 };
== -mmcs51: nothing has selected the bank
__sfr __at(0x96) PSBANK;
void one(void); void two(void);
void main(void) {
    one(); //! warning cross-bank
    two(); //! error cross-bank
}
--
#pragma codeseg BANK1
void one(void) {}
--
#pragma codeseg BANK2
void two(void) {}
== -mmcs51: a handler in a bank
#pragma codeseg BANK1
void isr(void) __interrupt(1) {} //! error cross-bank
--
#pragma codeseg BANK2
void f(void) __banked {}
== -mmcs51 -Wl-bMENU=0x18000 -Wl-bGAME=0x28000: banks by address
#pragma codeseg MENU
void play(void);
void f(void) {
    play(); //! error cross-bank
}
--
#pragma codeseg GAME
void play(void) {}
== -mz80: pragma bank and -bo
#pragma bank 1
void far(void); void fixed(void); void zero(void);
extern const char table[];
static inline char first(void) { return 1; }
char f(void) __banked {
    fixed(); zero(); first();
    far(); //! error cross-bank
    return table[0]; //! error cross-bank
}
--
// -bo2
void fixed(void) __nonbanked {}
void far(void) {}
const char table[] = { 1 };
--
#pragma bank 0
void zero(void) {}
== -mz80: a mapper that no model names
__sfr __at(0x78) MAPPER;
void one(void); void two(void);
void visit(void) { MAPPER = 2; two(); MAPPER = 1; }
void main(void) { MAPPER = 1; one(); MAPPER = 2; two(); }
--
#pragma bank 1
void visit(void);
void one(void) { visit(); }
--
#pragma bank 2
void two(void) {}
== -msm83: the Game Boy's mapper
extern volatile unsigned char _current_bank, rROMB0;
#define ROM(b) (_current_bank = (b), rROMB0 = (b))
#define RAM(b) (*(volatile char *)0x4000 = (b))
extern const char two[]; extern char saved;
void far(void); void proper(void) __banked; void add_VBL(void (*)(void));
static char peek(char bank, const char *p) { char old = _current_bank, c; ROM(bank); c = *p; ROM(old); return c; }
static void blank(void) {
    ROM(2); far();
} //! error bank-not-restored
void main(void) {
    far(); //! error cross-bank
    proper(); peek(2, two);
    peek(3, two); //! error wrong-bank
    RAM(1); saved = two[0]; //! error wrong-bank
    *(volatile char *)0x2100 = 2; far(); RAM(0);
    saved = two[0]; //! error wrong-bank
    add_VBL(blank);
}
--
// -bo2 -ba1
const char two[] = { 1 };
char saved;
void far(void) {}
void proper(void) __banked {}
== -msm83: banks that the linker chooses
#define ROM(b) (*(volatile char *)0x2000 = (b))
extern const void __bank_a, __bank_b;
extern const char a[], b[];
char main(void) {
    char sum;
    ROM((char)&__bank_a); sum = a[0];
    sum += b[0]; //! warning wrong-bank
    ROM((char)&__bank_b);
    return sum + b[0];
}
--
#pragma bank 255
const char a[] = { 1 };
--
#pragma bank 255
const char b[] = { 1 };
== -mz80: the Master System's two frames
volatile __at(0xffff) unsigned char ROM_bank_to_be_mapped_on_slot2;
#pragma codeseg BANK1
extern const char three[];
char f(void) __banked {
    char sum;
    ROM_bank_to_be_mapped_on_slot2 = 3; sum = three[0];
    ROM_bank_to_be_mapped_on_slot2 = 4;
    return sum + three[0]; //! error wrong-bank
}
--
// --constseg BANK3
const char three[] = { 1 };
== -mz80: MSX selects by a function
__sfr __at(0xfd) MAP_FRAME1;
void SWITCH_ROM(char bank);
extern const char two[];
char main(void) {
    char sum;
    SWITCH_ROM(2); sum = two[0]; MAP_FRAME1 = 7; sum += two[0]; SWITCH_ROM(1);
    return sum + two[0]; //! error wrong-bank
}
--
#pragma bank 2
const char two[] = { 1 };
== -ms08: PPAGE
volatile __data __at(0x78) unsigned char PPAGE;
void four(void);
void main(void) {
    PPAGE = 4; four(); PPAGE = 5;
    four(); //! error cross-bank
}
--
// --codeseg PAGE4
void four(void) {}
""")


@pytest.mark.parametrize("name", CASES)
def test_code_banks(name, tmp_path):
    expect(tmp_path, *CASES[name], flags=name.partition(":")[0])


def test_areas_that_may_not_be_banks_are_left_alone(tmp_path):
    first = "#pragma codeseg BOOT\nvoid g(void);\nvoid f(void) { g(); }\n"
    result = run(tmp_path, first, "#pragma codeseg APP\nvoid g(void) {}\n")
    assert not result.findings
    assert not result.cells
