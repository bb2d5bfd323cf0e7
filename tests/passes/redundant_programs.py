"""Random C that repeats a few expressions in every kind of control flow, and is always defined.

Some of the expressions are defined only under a guard, so that careless speculation shows.
"""

from random import Random

_OPENING = """
unsigned g, h, table[4], sum;
volatile unsigned port;
struct pair { unsigned first, second; } pair;
static void mix(unsigned value) { sum = sum * 5u + value; }
static unsigned bump(void) { h += 3u; return ++g; }
"""
_VARIABLES = ("a", "b", "c", "d", "g", "h", "table[1]", "table[a & 3u]", "pair.second", "q->first")
_GUARDED = (
    ("c", "(a / c)"),
    ("p", "(*p + b)"),
    ("s < 100", "(unsigned)(s * s + s)"),
    ("b < 4u", "table[b]"),
    ("c < 16u", "(1u << c)"),
)


class _Function:
    def __init__(self, rng, name, size):
        self.rng, self.name, self.labels = rng, name, 0
        variables = [*rng.sample(_VARIABLES, 3), "a", "b"]
        self.pool = []
        for _ in range(3):
            left, right = rng.choice(variables + self.pool * 2), rng.choice(variables)
            self.pool.append(f"({left} {rng.choice('+-*^&')} {right})")
        self.guarded = rng.sample(_GUARDED, 2)
        self.body = " ".join(self.statement(2, False) for _ in range(size))

    def value(self):
        guard, risky = self.rng.choice(self.guarded)
        one, other = self.rng.choice(self.pool), self.rng.choice(self.pool)
        forms = [one, one, one, f"{one} + {other}", f"({guard} ? {risky} : {one})", "port", "r"]
        return self.rng.choice([*forms, f"(d++, {one})", f"({one} && (a = b, {other}))"])

    def test(self):
        guard, risky = self.rng.choice(self.guarded)
        one = f"(({self.value()}) & 2u)"
        return self.rng.choice([one, one, f"{guard} && {risky} & 1u", f"!({one} || r & 4u)"])

    def block(self, depth, in_loop):
        inner = (self.statement(depth - 1, in_loop) for _ in range(self.rng.randint(1, 3)))
        return f"{{\n{' '.join(inner)}\n}}"

    def simple(self, in_loop):
        rng, (guard, risky) = self.rng, self.rng.choice(self.guarded)
        pure = rng.choice(self.pool)
        forms = [f"r = ({self.value()}) ^ r;"] * 6 + [
            f"{rng.choice(_VARIABLES)} = {pure};",
            f"{rng.choice('abc')} = r & 7u;",
            f"mix({self.value()});",
            f"r += bump(), r ^= {pure};",
            f"if ({guard}) r += {risky};",
            "if (p) *p += 1u;",
            "port = r;",
            f"if (r & 8u) {{ u = r; set = 1; }} if (set) r += u + {pure};",
            f"{{ unsigned two[2] = {{ {pure}, {pure} }}; r += two[r & 1u]; }}",
            f"if ((r & 15u) == 3u) return {pure};",
        ]
        jumps = [f"if ({self.test()}) {jump};" for jump in ("break", "continue")]
        return rng.choice(forms + jumps * in_loop)

    def statement(self, depth, in_loop):
        if not depth or self.rng.random() < 0.4:
            return self.simple(in_loop)
        self.labels += 1
        label, counter = f"label{self.labels}", f"i{depth}"
        kind = self.rng.randrange(9)
        one, other = (self.block(depth, in_loop or 2 <= kind <= 4) for _ in range(2))
        return [
            f"if ({self.test()}) {one}",
            f"if ({self.test()}) {one} else {other}",
            f"for ({counter} = 0; {counter} < (n & 3u); {counter}++) {one}",
            f"{counter} = n & 3u; while ({counter}-- && ({self.test()}, 1)) {one}",
            f"{counter} = 0; do {one} while (++{counter} < 3u);",
            f"switch (r & 3u) {{ case 0: {one} case 1: {other} break; case 2: r++; }}",
            f"if ({self.test()}) goto {label}; {one} {label}: ;",
            f"{counter} = 0; {label}: {one} if (++{counter} < 2u) goto {label};",
            f"{{ unsigned {self.rng.choice('ab')} = r + 1u; {one} }}",
        ][kind]

    def text(self):
        return (
            f"unsigned {self.name}(unsigned a, unsigned b, unsigned n, int s) {{\n"
            "unsigned c = n >> 1, d = 5, r = a, u, set = 0, i1, i2;\n"
            "struct pair *q = &pair;\n"
            "unsigned *p = n & 1u ? 0 : n & 2u ? &d : n & 4u ? &g : &pair.second;\n"
            f"{self.body}\nreturn r + d; }}\n"
        )


def generate(seed, functions, size=5):
    """A program for the board. Its result depends on the width of int."""
    rng = Random(seed)
    own = [_Function(rng, f"f{number}", size) for number in range(functions)]
    calls = "".join(f"mix({f.name}(n * 7u, n ^ 5u, n, n & 4u ? big : 9));\n" for f in own)
    return (
        f"{_OPENING}{''.join(f.text() for f in own)}"
        "unsigned short run(void) { unsigned n; int big = (int)(~0u >> 2);\n"
        f"sum = g = h = 1; for (n = 0; n < 8u; n++) {{\n{calls}}} return sum ^ sum >> 15; }}\n"
    )
