"""Each remedy is applied as it is worded, and must take its select away."""

import re
from collections import Counter
from random import Random

import pytest

from sdcc_pcsp.report.explain.functions import reports_on
from tests.translating import model, translate

OPENING = (
    "void s0(void); void s1(void); void s2(void); void ext(void); void other(void);"
    " __addressmod s0 b0; __addressmod s1 b1; __addressmod s2 const rom;"
    " volatile char c; char *p; void (*hook)(void); __sfr __at(1) port; __sfr __at(2) mapper;\n"
)
KINDS = [
    "move '",
    "move what",
    "make ",
    "list ext",
    "list the `reg",
    "move the assembly",
    "delete",
    "if ",
]


class Program:
    """Each access is to an object of its own, so that moving one affects no other."""

    def __init__(self, seed):
        self.rng, self.banks, self.uses = Random(seed), {}, {}
        self.keeps, self.registers, self.windows = [], False, False
        self.functions = {}
        for name in "ghf":
            self.name, self.uses[name] = name, []
            self.functions[name] = f"void {name}(void) {{ {self.block(0)} }}"

    def access(self):
        names = [f"v{len(self.banks) + n}" for n in range(self.rng.choice([1, 1, 2, 3]))]
        self.banks |= {name: self.rng.choice(["b0"] * 6 + ["b1"] * 3 + ["rom"]) for name in names}
        self.uses[self.name] += names
        return f"c = {' + '.join(names)};"

    def block(self, depth):
        return " ".join(self.statement(depth) for _ in range(self.rng.randint(1, 4 - depth)))

    def statement(self, depth):
        rng = self.rng
        kind = rng.randrange(12)
        if kind < 2 and depth < 2:
            return f"{rng.choice(['if', 'while'])} (c) {{ {self.block(depth + 1)} }}"
        if kind < 4 and self.functions:
            callee = rng.choice(list(self.functions))
            self.uses[self.name] += self.uses[callee]
            return f"{self.access()} {callee}(); {self.access()}"
        if kind < 6:
            return rng.choice(
                ["ext();"] * 3
                + ["hook();", "port = 1; ext();", "*p = 1;", "s1();", '__asm__("nop");']
            )
        return self.access()

    def apply(self, change):
        if found := re.fullmatch(r"move ('.*') from \w+ to (\w+)", change):
            self.banks |= dict.fromkeys(re.findall(r"v\d+", found[1]), found[2])
        elif found := re.fullmatch(r"move what (\w)\(\) uses from (\w+) to (\w+)", change):
            self.banks |= {v: found[3] for v in self.uses[found[1]] if self.banks[v] == found[2]}
        elif found := re.match(r"make (\w)\(\) static", change):
            self.functions[found[1]] = "static " + self.functions[found[1]]
        elif found := re.match(r"list (\w+) under keeps_bank", change):
            self.keeps.append(found[1])
        elif found := re.match(r"delete '(.*)', ", change):
            self.functions = {n: text.replace(found[1], "") for n, text in self.functions.items()}
        elif change.startswith("move the assembly"):
            self.functions = {
                n: t.replace('__asm__("nop")', "other()") for n, t in self.functions.items()
            }
            self.keeps.append("other")
        elif change.startswith("list the `registers` of every window"):
            self.registers = True
        else:
            assert re.match(r"if \w+ and \w+ are seen through separate windows", change)
            self.windows = True

    def notes(self, folder):
        objects = "".join(f"extern {bank} char {name}; " for name, bank in self.banks.items())
        registers = '\nregisters = ["mapper"]' * self.registers
        windows = [f'name = "rom"\nspaces = ["rom"]{registers}'] * self.windows
        models = model(folder, *windows, f'name = "default"{registers}')
        code = objects + re.sub("[;{}]", "\\g<0>\n", "".join(self.functions.values()))
        done = translate(
            code, opening=OPENING, models=models, keeps_bank=tuple(self.keeps), goal="size"
        )
        reports = reports_on(done.placement, done.placement.functions, done.verdict)
        return [note for r in reports for line in r.lines for note in line.notes]


def is_removed(note, before, after):
    """Of selects that merge, or of orders that cost the same, the solver may keep any."""
    left = [(n.location, n.bank, n.serves) for n in after]
    return len(after) < len(before) or (note.location, note.bank, note.serves) not in left


def test_each_remedy_removes_its_select(tmp_path):
    applied = Counter()
    for seed in range(60):
        notes = Program(seed).notes(tmp_path)
        for note in notes:
            if not note.remedy:
                continue
            program = Program(seed)
            for change in note.remedy.split("; and "):
                program.apply(change)
                applied[next(kind for kind in KINDS if change.startswith(kind))] += 1
            assert is_removed(note, notes, program.notes(tmp_path)), (seed, note)
    assert set(applied) == set(KINDS)


@pytest.mark.parametrize(
    "code",
    [
        "void f(void) { x0 = 1; }",
        "void f(void) { x0 = 1; } void g(void) { ext(); f(); }",
        "void f(void) { ext(); x0 = 1; }",
        "void f(char *p) { if (c) *p = 1; else x0 = 1; } void g(void) { x0++; f(&c); }",
    ],
)
def test_no_remedy_is_offered_that_would_only_move_the_select(code):
    done = translate(code)
    [report] = reports_on(done.placement, done.placement.functions[:1], done.verdict)
    [note] = [note for line in report.lines for note in line.notes]
    assert note.causes and not note.remedy


def test_all_that_the_other_select_serves_has_to_move():
    done = translate("void f(void) { x0 = x1 + y1; }")
    [report] = reports_on(done.placement, done.placement.functions, done.verdict)
    remedies = [note.remedy for line in report.lines for note in line.notes]
    assert remedies == ["", "move 'x1' and 'y1' from b1 to b0"]
