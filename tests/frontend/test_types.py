"""The bank of each access, and the type of each expression."""

import pytest

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.errors import SourceError
from sdcc_pcsp.frontend.tree import ACCESSES
from tests.translating import parse, translate

DECLARED = """
typedef b0 int cell; typedef cell row[3];
struct s { char m; b2 char *p; struct { char deep; }; unsigned bits : 3, wide : 12; };
b0 int *b1 p; b0 int *b1 *b2 pp; row grid[2]; b1 struct s s, *ps; void (*b2 fp)(char);
unsigned u; long l; signed char sc; enum { SMALL = 1, LARGE = 40000 };
"""


def banks_of(body):
    nodes = parse(f"{DECLARED} void f(void) {{ {body} }}").functions["f"].nodes
    spaces = (node.operands[0].type.space for node in nodes if node.op in ACCESSES)
    return " ".join(sorted(space.name for space in spaces if space))


def expression(text, flags="-mz80"):
    unit = parse(f"{DECLARED} void f(void) {{ {text}; }}", flags)
    return unit, unit.functions["f"].body.body[0].expr


@pytest.mark.parametrize(
    ("body", "banks"),
    [
        ("x0 = x1;", "b0 b1"),
        ("sizeof x0; sizeof(x1++); &x0; a0; &a0[1]; &s.m; grid[1];", ""),
        ("&a0[x1];", "b1"),
        ("*p;", "b0 b1"),
        ("**pp = 0;", "b0 b1 b2"),
        ("grid[1][2]++;", "b0"),
        ("1[a1];", "b1"),
        ("s.deep; ps->bits;", "b1 b1"),
        ("*ps->p;", "b1 b2"),
        ("*(b2 char *)a0;", "b2"),
        ("*(char *)a0;", ""),
        ("*(c ? a0 : 0);", "b0"),
        ("*(c, a1 + 1);", "b1"),
        ("fp(x0);", "b0 b2"),
        ("_Generic(x0, char: x1, default: x2);", "b1"),
        ("_Generic(a0, b1 char *: x1, b0 char *: x2);", "b2"),
        ("char x0; x0 = 1;", ""),
        ("{ char x0; } x0 = 1;", "b0"),
        ("char x0; { extern b0 char x0; x0 = 1; }", "b0"),
        ("for (char x0 = 0; x0; ) ; x0 = 1;", "b0"),
        ("char cell; cell = 1;", ""),
        ("enum { x0 }; c = x0;", ""),
        ("struct s { b0 char *p; } own; *own.p;", "b0"),
        ("static b2 char kept = 1; kept++;", "b2"),
    ],
)
def test_banks_accessed(body, banks):
    assert banks_of(body) == banks


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("x0 + x1", "int"),
        ("u + sc", "unsigned int"),
        ("u + l", "long"),
        ("sc << l", "int"),
        ("32768", "long"),
        ("0x8000", "unsigned int"),
        ("LARGE", "long"),
        ("s.bits", "unsigned char"),
        ("s.wide", "int"),
        ("l * 1.0", "float"),
        ("p - p", "int"),
        ("grid", "b0 int (*)[3]"),
        ("&p", "b0 int *b1 *"),
        ("c ? 0 : p", "b0 int *"),
        ("__builtin_memcpy(&u, &l, 2)", "void *"),
        ("*__builtin_strchr(&c, 0)", "char"),
        ("fp", "void (*)(char)"),
    ],
)
def test_type(text, spelled):
    unit, expr = expression(text)
    assert Declarations(unit.tokens).declare(expr.type, "", 0).strip() == spelled


@pytest.mark.parametrize(
    ("text", "flags", "value"),
    [
        ("sizeof grid", "-mz80", 12),
        ("sizeof(struct s)", "-mz80", 7),
        ("sizeof(struct s)", "-mmcs51", 8),
        ('sizeof "a\\n" "b"', "-mz80", 4),
        ("-7 / 2 + (1u << 15 >> 14)", "-mz80", 65535),
        ("(signed char)200", "-mz80", -56),
        ("1 / 0", "-mz80", None),
    ],
)
def test_constant(text, flags, value):
    assert expression(text, flags)[1].value == value


@pytest.mark.parametrize(
    "code",
    [
        "b1 char *q = a0;",
        "void f(b1 char *q) { q = &x0; }",
        "b1 char *f(void) { return a0; }",
        "void g(b1 char *); void f(void) { g(a0); }",
        "void f(void) { *(c ? a0 : a1) = 0; }",
        "struct { int n; b1 char *q; } s = {1, a0};",
        "b0 char *p; b1 char **q = &p;",
        "void g(b1 char *); void (*p)(b0 char *) = g;",
        "b1 char *g(void); void f(b0 char *(*p)(void)) { p = g; }",
    ],
)
def test_pointers_into_different_banks_do_not_mix(code):
    with pytest.raises(SourceError, match=r"test\.c:2: pointer types incompatible"):
        translate("\n" + code)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("void f(void) { b0 char v; }", "make it static"),
        ("void g(char *); void g(b1 char *p) { }", "declared before, with pointers into other"),
        ("b0 char *g(void); b1 char *g(void);", "declared before, with pointers into other"),
        ("b0 b1 char both;", "two named address spaces"),
        ("__addressmod missing b3;", "not a declared function"),
        ("__addressmod s0;", "expected '__addressmod"),
        ("typedef char text[]; b0 text t = {1};", "write it out"),
        ("b0 __bit flag = 1;", "cannot have an initial value"),
    ],
)
def test_refusal_names_its_cause(code, cause):
    with pytest.raises(SourceError, match=cause):
        translate(code)
