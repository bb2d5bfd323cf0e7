"""Finished assembly against what stock SDCC makes of the same declarations."""

import re
import subprocess
from pathlib import Path

import pytest

from sdcc_pcsp.emit.asm.lines import functions
from sdcc_pcsp.emit.handoff import BankedObject, Handoff, SelectMark
from sdcc_pcsp.errors import Location, PcspError
from tests.emit.handmade import build

SPACES = "__addressmod s0 b0; __addressmod s1 b1; __addressmod s0 const rom;"
OBJECTS = """void s0(void); void s1(void); SPACES
extern B0 FAR char late;
B0 FAR int x;
static B1 FAR char y[3];
B0 FAR char late;
ROM const int t[2] = {1, 2};
const char *MORE const name = "hi";
MORE const char word[] = "a;b";
B0 FAR __at(0x5100) int fixed;
int plain = 3;
const int after = 4;
void *f(void) { static B1 FAR int own[2]; static MORE const char table[] = {7, 8}; return 0; }
"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spell(**words):
    return re.sub(r"\w+", lambda word: words.get(word[0], word[0]), OBJECTS)


def layout(path):
    """Each area in order, with its attributes and the offsets of its global symbols."""
    lines = Path(path).read_text().splitlines()
    areas = "\n".join(x for x in lines if re.match(r"A |M |S _\w+ Def", x)).split("\nA ")
    return [(area.split("\n")[0], sorted(area.split("\n")[1:])) for area in areas]


def rom(path):
    return re.search(r"\.area _?rom\n(.*?)\n(?:;|\t\.area)", Path(path).read_text(), re.S)[1]


@pytest.mark.parametrize("debug", [(), ("--debug",)])
@pytest.mark.parametrize("port", ["z80", "sm83", "hc08", "mcs51"])
def test_objects_lie_where_stock_puts_them(port, debug):
    far = "__xdata" if port == "mcs51" else ""
    # On some ports, newer stock puts only the first constant of a space into its area.
    for more in ("rom", ""):
        text = spell(SPACES=SPACES, B0="b0", B1="b1", ROM="rom", MORE=more, FAR=far)
        Path("a.c").write_text(text)
        subprocess.run(["sdcc", f"-m{port}", *debug, "-c", "a.c", "-o", "stock.rel"], check=True)
        if "_word" in rom("stock.asm"):
            break
    places = {"late": "b0", "x": "b0", "y": "b1", "t": "rom", "name": more, "word": more}
    places |= {"fixed": "b0", "own": "b1", "table": more}
    objects = tuple(
        BankedObject(n, "f" if n in ("own", "table") else None, space, "s", far, n == "fixed", None)
        for n, space in places.items()
        if space
    )
    code = '# 1 "a.c"\n' + spell(SPACES="", B0="", B1="", ROM="", MORE="", FAR=far)
    assert build([f"-m{port}", *debug, "-c", "a.c"], Handoff(code, (), objects)) == 0
    in_order = list if more else sorted
    assert in_order(layout("a.rel")) == in_order(layout("stock.rel"))
    assert re.sub(r"_\d+\b", "", rom("a.asm")) == re.sub(r"_\d+\b", "", rom("stock.asm"))


def select(alias, selector="s0", serves="x"):
    return SelectMark(alias, selector, "b0", Location("a.c", 7), serves)


BODY = "{} {{ static volatile char latch; latch = 1; }}"  # SDCC may drop a call without effects
CALLS = """void a1(void) {0}; void a10(void) {0}; void never(void) {0}; {1}
const char text[] = "_a1";
void f(char c) {{ a1(); if (c) a10(); }}
void g(void) {{ a10(); }}
"""


@pytest.mark.parametrize(
    ("flags", "attribute"),
    [
        *(([f"-m{port}"], "") for port in ("z80", "sm83", "hc08", "mcs51")),
        (["-mz80"], "__banked"),
        (["-msm83", "--legacy-banking"], "__banked"),
        (["--model-huge", "--debug"], ""),
    ],
)
@pytest.mark.parametrize(
    "selector", ["void s0(void) {};", f"void s0(void) {BODY}", f"static void s0(void) {BODY}"]
)
def test_selects_assemble_as_direct_calls_do(flags, attribute, selector):
    code = CALLS.format(attribute, selector.format(attribute))
    direct = re.sub(r"void \w+\(void\) \w*; ", "", code, count=3)
    Path("a.c").write_text(re.sub(r"\ba10?\(", "s0(", direct))
    subprocess.run(["sdcc", *flags, "-c", "a.c", "-o", "stock.rel"], check=True)
    selects = (select("a1"), select("a10", serves="y"), select("never"))
    assert build([*flags, "-c", "a.c"], Handoff(f'# 1 "a.c"\n{code}', selects, ())) == 0

    def contents(path):
        lines = Path(path).read_text().splitlines()
        return sorted(x for x in lines if x[0] in "TAM" or re.match("S b?_", x))

    assert contents("a.rel") == contents("stock.rel")
    assembly = Path("a.asm").read_text()
    assert re.findall(r"; select b0 for (\w) \(a.c:7\)", assembly) == ["x", "y", "y"]
    assert list(functions(assembly.split("\n")))[-2:] == ["f", "g"]
    if "--debug" in flags:
        assert not re.search(r"\$(a10?|never)\$", Path("a.adb").read_text())


def test_a_users_text_stays_inside_the_comment():
    mark = select("a1", serves='x["\n\t.db 1\r\x85\x0c\xe9' + "y" * 5000)
    mark = mark._replace(location=Location("a\n.db 2.c", 1))
    code = "void a1(void); void f(void) { a1(); }"
    assert build(["-mz80", "-c", "a.c"], Handoff(code, (mark,), ())) == 0
    assert "A _CODE size 3 " in Path("a.rel").read_text()
    assert re.search(rb"\t; select [ -~]{20,150}\n\tjp\t_s0", Path("a.asm").read_bytes())


@pytest.mark.parametrize("source", ["a.c", "d" * 90 + "/a.c", "caf\xe9/a.c"])
def test_dwarf_names_the_source_and_keeps_its_offsets(source):
    Path(source).parent.mkdir(exist_ok=True)
    code = "struct s { int i; } v; int f(int n) { return v.i + n; }"
    Path(source).write_text(code)
    flags = ["-mhc08", "--debug", "--out-fmt-elf", "-c", source]
    handoff = Handoff(f'# 1 "a.c"\n{code}', (), ())
    assert build(flags, handoff) == 0
    rows = re.findall(r"^T (?:.. ){2}(.*)", Path("a.rel").read_text(), re.M)
    data = bytes.fromhex("".join(rows))
    assert b"\x01" + source.encode() + b"\0" in data
    assert b"sdcc-pcsp-" not in data
    # The type of `v` is found by its offset in the unit.
    assembly = Path("a.asm").read_text()
    offset = int(re.search(r'\.ascii "v"\n\t\.db\t0\n\t\.db\t1\n\t\.dw\t0,(\d+)', assembly)[1])
    listing = Path("a.lst").read_text("latin-1")
    address = int(re.search(r'^\s+([0-9A-F]+) 73 .*\.ascii "s"', listing, re.M)[1], 16)
    assert address - 5 <= offset < address


@pytest.mark.parametrize(
    ("code", "name", "function", "problem"),
    [
        ("extern int x;", "x", None, "does not define 'x'"),
        ("__at(5) int x;", "x", None, "no data follows _x"),
        ("void f(void) { { static int x[1]; } { static int x[1]; } }", "x", "f", "rename one"),
    ],
)
def test_what_is_not_found_is_not_guessed(code, name, function, problem):
    item = BankedObject(name, function, "b0", "s0", "", False, None)
    with pytest.raises(PcspError, match=problem):
        build(["-mz80", "-c", "a.c"], Handoff(code, (), (item,)))
    assert not list(Path().iterdir())
