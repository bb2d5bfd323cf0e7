import re
from html.parser import HTMLParser

import pytest

from scripts.rig import BOARD, TESTDATA
from tests.driver.harness import OURS, run

PRELUDE = """void s0(void); void s1(void); void s2(void); void elsewhere(void); void say(char *);
__addressmod s0 b0; __addressmod s1 b1; __addressmod s2 const rom;
b0 char x; b1 char y; rom const char table[2] = {1, 2};
"""
FIRST_LINE = PRELUDE.count("\n") + 1
HOSTILE = '</td><script>alert(1)</script> [red]\\"];\\\\ &amp; \x1b[2J'


def explain(folder, code, *arguments, status=0):
    command = [OURS, "explain", "-mz80", "main.c", *arguments]
    result = run(command, folder, {"main.c": PRELUDE + code})
    assert result.status == status, result.stderr
    return result


def test_the_bank_in_force_stands_beside_each_line(tmp_path):
    code = "void f(void) {\n x = 1;\n elsewhere();\n y = x;\n elsewhere();\n return;\n}\n"
    listing = explain(tmp_path, code).stdout.decode()
    beside = dict(re.findall(r"^ *(\d+)  (\S.*?) *\|", listing, re.M))
    banks = [beside[str(FIRST_LINE + offset)] for offset in range(1, 6)]
    assert banks == ["b0", "b0", "b0 b1", "b1", "?"]


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("void f(void) { x = 1; }", "other files can call f()"),
        ("void f(void) { x = 1; elsewhere(); x = 2; }", "body of elsewhere()"),
        ("void f(void (*p)(void)) { x = 1; p(); x = 2; }", "through a pointer"),
        ('void f(void) { x = 1; __asm__("nop"); x = 2; }', "inline assembly"),
        ("void f(void) { y = x; }", "'x' needs b0"),
        ("void f(char i) { x = table[i]; }", "'table[i]' needs rom"),
        ("void g(void) __banked; void f(void) { x++; g(); x++; }", "g() is __banked"),
        ("void f(void) { char a[] = {[1] = x, [0] = y}; say(a); }", "designated initialiser"),
        (
            "__sfr __at(1) p; void g(void) { p = 1; x = 4; } void f(void) { x++; g(); x++; }",
            "g() writes",
        ),
    ],
)
def test_each_select_has_its_cause(tmp_path, code, reason):
    listing = explain(tmp_path, code, "--function", "f").stdout.decode()
    assert re.search(f"because .*{re.escape(reason)}", listing)


def test_a_folded_conditional_is_not_taken_for_an_initialiser(tmp_path):
    code = "b0 unsigned char u, v; char r; void f(void) { r = (u >= 0) ? v : 3; v = 2; }"
    listing = explain(tmp_path, code).stdout.decode()
    assert "because SDCC may fold this ?:" in listing and "designated" not in listing


def test_selects_that_alternate_in_a_loop_are_blamed_on_each_other(tmp_path):
    source = str(TESTDATA / "workloads" / "run_length.c")
    command = [OURS, "explain", "-mz80", f"-I{BOARD}", source, "--function", "count_equal"]
    listing = run(command, tmp_path, {}).stdout.decode()
    assert re.search(
        r"select bank0 .*\n.*because 'unpacked\[i\]' needs bank2 .*\n.*select bank2", listing
    )
    assert "to remove it: move" in listing and "static" not in listing


def test_a_function_without_banks_can_be_shown_and_a_misspelt_one_is_suggested(tmp_path):
    code = "int plain(int a) { return a + 1; }"
    assert b"0 selects" in explain(tmp_path, code, "--function", "plain").stdout
    missing = explain(tmp_path, code, "--function", "plian", status=2)
    assert b"did you mean plain?" in missing.stderr and not missing.stdout


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_users_text_stays_text(tmp_path):
    code = f'void f(char n) {{ while (n--) if (n) x++; else say("{HOSTILE}"); }}'
    page = Page(explain(tmp_path, code, "-o", "main.html").files["main.html"].decode())
    assert "svg" in page.tags and "script" not in page.tags
    assert all(link.startswith("#") for link in page.links)
    assert "<script>alert(1)</script>" in page.text and "\x1b" not in page.text
    assert all(word in page.text for word in ("loop", "parallel", "series", "s0()"))


def test_users_text_stays_text_in_the_listing_and_in_dot(tmp_path):
    code = f'void f(void) {{ x++; say("{HOSTILE}"); }}'
    listing = explain(tmp_path, code).stdout.decode()
    assert "[red]" in listing and "\x1b" not in listing
    dot = explain(tmp_path, code, "--format", "dot").stdout.decode()
    outside_strings = re.sub(r'"(?:[^"\\]|\\.)*"', "", dot)
    assert "alert" in dot and "alert" not in outside_strings and "&amp;amp;" in dot


def test_the_graph_has_the_edges_of_the_control_flow(tmp_path):
    dot = explain(
        tmp_path, "void f(char n) { while (n) n = x; }", "--format", "dot"
    ).stdout.decode()
    names = dict(re.findall(r'(n0_\d+) \[label="(.*?)\\n', dot))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(n0_\d+) -> (n0_\d+)", dot)}
    assert edges == {
        ("entry", "s0()"),
        ("s0()", "n"),
        ("n", "n = x"),
        ("n = x", "n"),
        ("n", "exit"),
    }
