"""The link stops where one file would use another's plain pointer under the wrong bank."""

import pytest

from scripts.rig import OURS, BuildError, measure
from tests.translating import translate

SHARED = (
    "void take(char *), keep(char *), find(char **); char *get(void), *same(char *);"
    " extern char *g; struct ring { char *b; }; void put(struct ring *); int puts(const char *); "
)
TAKE, CAST = "void f(void) { take(a0); }", "void f(void) { take((char *)a0); }"
GET, FIND = "char *get(void) { %s return a0; }", "void find(char **p) { *p = a0; }"
CALL_BACK = "extern void (*hook)(char *); void f(void) { hook(%s a0); }"
STRTOK = "char *strtok(char *, char *);"
RING = "void %s(void) { static struct ring r; r.b = %s; put(&r); c = *r.b; }"


def clashes(one, other):
    ours, theirs = (translate(SHARED + code).handoff.claims for code in (one, other))
    return [name for name, value in ours.items() if theirs.get(name, value) != value]


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [
        (TAKE, "void take(char *p) { x1 = p[0]; c = p[1]; }"),
        (TAKE, "void take(char *p) { while (c--) a1[c] = p[c]; }"),
        (TAKE, "static void h(char *p) { c = *p; } void take(char *p) { x1 = 1; h(p); }"),
        (TAKE, "void take(char *p) { x1 = 1; keep(p); }"),
        (TAKE, "static char *k; void take(char *p) { k = p; } char h(void) { return *k; }"),
        (CAST, "void take(char *p) { x1 = 1; c = *p; }"),
        (GET % "", "void h(void) { c = *get(); }"),
        (GET % "x0 = 1;", "void h(void) { char *p = get(); x1 = 1; ext(); c = *p; }"),
        (GET % "x0 = 1;", "void h(void) { char *p = get(); while (c--) a1[c] = p[c]; }"),
        ("char *g = a0;", "char h(void) { return *g; }"),
        (FIND, "void h(void) { char *p; find(&p); x1 = 1; c = *p; }"),
        (RING % ("f", "a0"), "void put(struct ring *r) { x1 = 1; c = *r->b; }"),
        ("void f(void) { puts(a0); }", "int putchar(int n) { return x1 = n; }"),
        (
            "static void say(char *p) { puts(p); } void f(void) { say(a0); say(a1); }",
            "int putchar(int n) { return x1 = n; }",
        ),
        (TAKE, "void take(char *p) { keep(p); x0 = 1; }"),
        (
            TAKE,
            "static char *k; void take(char *p) { k = p; x0 = 1; } char *get(void) { return k; }",
        ),
        (CALL_BACK % "", "static void h(char *p) { x1 = 1; c = *p; } void (*hook)(char *) = h;"),
        ("struct ring t = {a0};", "extern struct ring t; void h(void) { x0 = 1; put(&t); }"),
        (
            "struct ring t = {a0};",
            "extern struct ring t; void h(void) { struct ring r; r = t; x1 = 1; c = *r.b; }",
        ),
        (TAKE, "static char *k; void take(char *p) { if (p) k = p; c = *k; }"),
        (FIND, "void h(void) { char *p; x0 = 1; find(&p); c = *p; }"),
        (
            "void qsort(void *, int, int, int (*)(char *, char *)); int order(char *, char *);"
            " void f(void) { qsort(a0, 4, 1, order); }",
            "int order(char *p, char *q) { x1++; return *p - *q; }",
        ),
        (
            "void say(char *, ...); void f(void) { say(&c, a0); }",
            "int vsprintf(char *, const char *, char *);"
            " void say(char *format, ...) { x1 = 1; vsprintf(&c, format, (char *)&format + 2); }",
        ),
        (GET % "x0 = 1;", "void h(void) { char *p = get(); ext(); c = *p; x1 = 1; }"),
        (
            "long *head(char *); void f(void) { long *p = head(a0); x1 = 1; c = *p; }",
            "long *head(char *p) { x0 = 1; return (long *)p; }",
        ),
        *(
            (
                "void put(struct ring *r) { r->b = a0; }",
                f"void init(struct ring *); {storage} struct ring r;"
                " void h(void) { init(&r); put(&r); x1 = 1; c = *r.b; }",
            )
            for storage in ("static", "")
        ),
        (
            f"{STRTOK} void f(void) {{ strtok(a0, &c); }}",
            f"{STRTOK} void h(void) {{ x1 = 1; strtok(0, &c); }}",
        ),
        *(
            (
                f"{own} void use(struct s *); void f(void) {{ struct s v; v.u.b = a0; use(&v); }}",
                f"{own} void use(struct s *v) {{ x1 = 1; c = *v->u.b; }}",
            )
            for own in (
                "struct s { char fifo[300]; struct ring u; };",
                "struct s { union { char keys[6]; struct { char n, *b; }; } u; };",
            )
        ),
        (TAKE, "static char *k; void take(char *p) { char *was = k; k = p; c = *was; }"),
    ],
)
def test_files_disagree(sender, receiver):
    assert clashes(sender, receiver)


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [
        (TAKE, "void take(char *p) { x1 = *p; }"),
        (TAKE, "void take(char *p) { x1 = 1; x0 = 1; c = *p; }"),
        (TAKE, "void take(char *p) { while (*p++) ext(); x1 = 1; }"),
        (
            TAKE,
            "static char *k; static void h(void) { c = *k; } void take(char *p) { k = p; h(); }",
        ),
        (
            TAKE,
            "static void h(char *p) { c = *p; } void take(char *p) { h(p); x1 = 1; h(&c); }",
        ),
        (CAST, "void take(char *p) { if (c) x1 = 1; c = *p; }"),
        (GET % "x0 = 1;", "void h(void) { x1 = 1; c = *get(); }"),
        (GET % "", "void h(void) { char *p = get(); x0 = 1; c = *p; }"),
        (
            "char *same(char *p) { return p; } void f(void) { c = *same(a0); }",
            "void h(void) { char *p = same(&c); x1 = 1; c = *p; }",
        ),
        (FIND, "void h(void) { char *p; find(&p); s0(); c = *p; }"),
        (RING % ("f", "a0"), "void put(struct ring *r) { x1 = *r->b; }"),
        (RING % ("f", "a0"), RING % ("h", "a1")),
        ("void f(void) { puts(a0); }", "int putchar(int n) { return x0 = n; }"),
        (CAST, "void take(char *p) { keep(p); x0 = 1; }"),
        (CALL_BACK % "", "static void h(char *p) { x1 = *p; } void (*hook)(char *) = h;"),
        (
            CALL_BACK % "(char *)",
            "static void h(char *p) { x1 = 1; c = *p; } void (*hook)(char *) = h;",
        ),
        (
            f"{STRTOK} void f(void) {{ strtok(a0, &c); strtok(0, &c); }}",
            f"{STRTOK} void h(void) {{ strtok(a1, &c); strtok(0, &c); }}",
        ),
        ("void f(void) { c = *same(a0); }", "char *same(char *p) { x0 = 1; return p; }"),
    ],
)
def test_files_agree(sender, receiver):
    assert not clashes(sender, receiver)


@pytest.mark.parametrize(("bank", "links"), [("B0", False), ("B1", True)])
def test_link_stops_where_another_file_would_read_the_wrong_bank(bank, links, tmp_path):
    sources = tmp_path / "caller.c", tmp_path / "callee.c"
    sources[0].write_text(
        f'#include "board.h"\n{bank} uint8_t row[2]; uint8_t take(FAR uint8_t *p);\n'
        "uint16_t run(void) { row[1] = 7; return take(row); }\n"
    )
    sources[1].write_text(
        '#include "board.h"\nB1 uint8_t calls;\n'
        "uint8_t take(FAR uint8_t *p) { calls = 1; return p[1]; }\n"
    )
    if links:
        assert measure("z80", sources, OURS).value == 7
    else:
        with pytest.raises(BuildError, match="argument_1_of_take_must_not_lead_into_bank0"):
            measure("z80", sources, OURS)
