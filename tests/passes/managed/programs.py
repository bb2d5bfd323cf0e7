"""Seeded random programs for the devices of testdata/managed."""

import random

# No test is of one bit of a register, because ucsim traces the z80's `bit` as a write.
_HEAD = '#include "device.h"\nstatic byte kept, total;\n'


class _Writer:
    """Control flow of every kind round the simple statements that a subclass makes."""

    def __init__(self, seed, pages):
        self.random, self.pages = random.Random(seed), pages
        self.callable, self.labels = [], 0

    def page(self):
        return self.random.randrange(self.pages)

    def test(self):
        return f"x & {1 << self.random.randrange(8)}"

    def call(self):
        return f"{self.random.choice(self.callable)}(x + 1);" if self.callable else "probe();"

    def block(self, depth, looping=False):
        count = self.random.randint(1, 3) + (depth == 0)
        return " ".join(self.statement(depth, looping) for _ in range(count))

    def statement(self, depth, looping):
        kind = self.random.randrange(18) if depth < 2 else 18

        def inner(inside=looping):
            return f"{{ {self.block(depth + 1, inside)} }}"

        if kind < 2:
            return f"if ({self.test()}) {inner()}"
        if kind == 2:
            return f"if ({self.test()} && {self.test()}) {inner()} else {inner()}"
        if kind == 3:
            return f"for (byte i = x & 1; i != 2; i++) {inner(True)}"
        if kind == 4:
            return f"{{ byte n = 2; do {inner(True)} while (--n); }}"
        if kind == 5:
            arms = f"case 0: {inner()} break; case 1: {inner()} case 2: {inner()}"
            return f"switch (x & 3) {{ {arms} }}"
        if kind == 6:
            jump = self.random.choice(["return", *["break", "continue"] * looping])
            return f"if ({self.test()}) {jump};"
        if kind == 7:
            self.labels += 1
            label = f"over{self.labels}"
            return f"if ({self.test()}) goto {label}; {inner()} {label}:;"
        return self.simple()

    def program(self, functions):
        text, calls = _HEAD, ""
        for number in range(functions):
            name = f"f{number}"
            text += self.function(self.random.choice(["", "static "]), name)
            calls += f"{name}(x); probe(); "
            self.callable = [*self.callable, name][:3]
        return f"{text}void run(byte x) {{ {calls}PORT = total; }}\n"


class _ByHand(_Writer):
    """Its accesses need not be under the right page: each must keep the page that it has."""

    def simple(self):
        page, value = self.page(), self.random.randrange(256)
        select, register = f"SELECT({page});", f"{self.random.choice('AB')}{page}"
        return self.random.choice(
            [
                *[f"{select} {register} = {value};", f"{select} total += {register};"] * 4,
                f"{select} {register} |= x; SELECT(0);",
                f"{select} if ({register} & 5) total++;",
                *[select] * 2,
                f"{register} = x;",
                f"PORT = {value};",
                "total ^= x;",
                self.random.choice(["probe();", "total += wander();", "UNLISTED = x;"]),
                self.random.choice(["PORT = PAGE;", "{ byte p = x & 1; SELECT(p); }"]),
                f"{{ byte saved = PAGE; {select} {register} = x; SELECT(saved); }}",
                f"kept = PAGE; {select} {register} = x; SELECT(kept);",
                *[self.call(), f"{select} {self.call()}"],
            ]
        )

    def function(self, storage, name):
        select = f"SELECT({self.page()});"
        body = self.random.choice(
            [
                f"{select} {self.block(0)}",
                f"{self.block(0)} {select}",
                f"byte was = PAGE; {select} {self.block(0)} SELECT(was);",
            ]
        )
        return f"{storage}void {name}(byte x) {{ {body} }}\n"


class _WithoutSelects(_Writer):
    """With -DREFERENCE, each access selects for itself and each function restores the page."""

    def register(self, page=None):
        page = self.page() if page is None else page
        return f"{page}, {self.random.choice('AB')}{page}"

    def test(self):
        paged = self.random.random() < 0.4
        return f"GET({self.register()}) & 5" if paged else super().test()

    def simple(self):
        # Within one page, SDCC orders operands as it likes, and drops `A0 = A0`.
        first, second = self.random.sample(range(self.pages), 2)
        one, two, three = self.register(first), self.register(second), self.register(first)
        return self.random.choice(
            [
                *[f"SET({one}, x);", f"total += GET({one});"] * 2,
                f"SET({one}, GET({two}));",
                f"SET({one}, SUM({two}, {three}));",
                f"SET({one}, x & 1 ? GET({two}) : GET({three}));",
                f"SET({one}, wander());",
                "if (wander() & 1) total++;",
                self.random.choice(["probe();", "UNLISTED = x;", "PORT = PAGE;", "PORT = x;"]),
                self.call(),
            ]
        )

    def function(self, storage, name):
        body = f"SET({self.register()}, x); {self.block(0)}"
        return f"FUNCTION({storage}, {name}, {body})\n"


def by_hand(seed, pages, functions=8):
    return _ByHand(seed, pages).program(functions)


def without_selects(seed, pages, functions=6):
    return '#include "reference.h"\n' + _WithoutSelects(seed, pages).program(functions).replace(
        '#include "device.h"\n', ""
    )
