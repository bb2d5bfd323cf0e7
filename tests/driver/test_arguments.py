import pytest

from sdcc_pcsp.driver.arguments import parse_command_line


def parse(text):
    return parse_command_line(text.split())


def test_the_parts_of_a_line():
    line = parse("/opt/sdcc a.c --include x.h -I d.c --pcsp-goal=size b.C x.rel -mz80 -mhc08")
    assert line.compiler == "/opt/sdcc"
    assert line.sources == ("a.c", "b.C")
    assert line.own_flags == ("--pcsp-goal=size",)
    assert line.flags == ("--include", "x.h", "-I", "d.c", "-mz80", "-mhc08")
    assert line.port == "z80"


@pytest.mark.parametrize("first", ["sdcc_glue.c", "out/sdcc.rel", "-Isdcc", "sdcc/main.c"])
def test_an_input_is_not_taken_for_the_compiler(first):
    assert parse(first).compiler is None


def test_an_option_that_begins_like_another_takes_no_value():
    assert parse("--callee-saves-bc a.c --std-c99 b.c --callee-saves f.c").sources == ("a.c", "b.c")


@pytest.mark.parametrize(
    ("text", "assembly", "rel"),
    [
        ("-c src/a.b.c", "a.b.asm", "a.b.rel"),
        ("-c a.c -o out/", "out/a.asm", "out/a.rel"),
        ("-c a.c -oout.d/x", "out.d/x.asm", "out.d/x"),
        ("-c a.c -o x.c.o", "x.c.asm", "x.c.o"),
        ("a.c -o x.ihx", "x.asm", "x.rel"),
        ("-S a.c -o x.s", "x.s", "x.rel"),
    ],
)
def test_output_names(text, assembly, rel):
    assert (parse(text).assembly_file, parse(text).object_file) == (assembly, rel)


@pytest.mark.parametrize("flags", ["-include x.h", "-include=x.h", "--include=x.h", "--includex.h"])
def test_each_spelling_of_include(flags):
    line = parse(f"{flags} -std c99 a.c")
    assert (line.values("--include"), line.sources) == (("x.h",), ("a.c",))
    assert not line.has("file")


def test_to_sdcc_any_other_dependency_flag_stops_at_the_preprocessor():
    assert parse("-MMD -c a.c").compiles and not parse("-MMD -MP -c a.c").compiles
