"""With banks, the side files, the messages and the exit status are still stock's."""

import os
import re
import select
import shlex
import signal
import subprocess
import sys

import pytest

from tests.driver.harness import (
    BANKED,
    DEPENDENCY_FLAG,
    OURS,
    RELEASE,
    STOCK,
    both,
    project,
    run,
    write,
)


def is_ours(result):
    return any(b"; select bank0 for" in content for content in result.files.values())


@pytest.mark.parametrize(
    "line",
    [
        "main.c",
        "-mz80 main.c -o out/image.hex --debug",
        "-mhc08 main.c -o out/ --out-fmt-elf --debug",
        "-mz80 -S main.c -o out/x.s -MMD",
        "main.c -c -msm83 -MMD -Wp,-MP -o out/x.c.rel -Wa-pogn,-Iout",
        "-mz80 -MD -c main.c -o out/x.o --include extra.h --dump-i-code",
        "-MMD -c main.c -o out/a,b.rel",
        f"{DEPENDENCY_FLAG}out/x.dep -x c -c main.txt",
        "-ms08 -c 'my src/a-b.c' -o 'my out/' --debug --no-such-option",
    ],
)
def test_same_files_and_messages(line, tmp_path):
    stock, ours = both(shlex.split(line), tmp_path, project(BANKED))
    assert ours[:3] == stock[:3] and ours.status == 0
    assert ours.files.keys() == stock.files.keys()
    assert is_ours(ours)
    for name, content in stock.files.items():
        if name.endswith((".d", ".dep", ".lk")):
            assert ours.files[name] == content
        if name.endswith((".asm", ".s")):
            lines = rb"\.module \w+|^;.*\.(?:c|txt):8: .*"
            assert set(re.findall(lines, ours.files[name], re.M)) == set(
                re.findall(lines, content, re.M)
            )
        assert b"sdcc-pcsp-" not in ours.files[name]


@pytest.mark.parametrize(
    ("flags", "more"),
    [
        ("", "#warning look\nvoid f(int unused) {}"),
        ("--use-stdout --vc", "void f(int unused) {}"),
        ("--Werror", "void f(int unused) {}"),
        ("", "#pragma disable_warning 85\nvoid f(int unused) {}"),
        ("", "int f(void) { return missing; }"),
        ("", "void f(void) { cell = ; }"),
        ("", '#include "missing.h"'),
        ("main.txt", ""),
    ],
)
def test_sdccs_messages_appear_once(flags, more, tmp_path):
    arguments = ["-mz80", "-c", "main.c", *flags.split()]
    stock, ours = both(arguments, tmp_path, project(f"{BANKED}{more}\n"))
    assert ours.status == stock.status

    def places(output):
        return re.findall(rb"^\S+ ?: (?:warning|error|syntax error|fatal error)", output, re.M)

    assert (places(ours.stdout), places(ours.stderr)) == (
        places(stock.stdout),
        places(stock.stderr),
    )
    assert ("main.rel" in ours.files) == ("main.rel" in stock.files)


@pytest.mark.parametrize("flag", ["-Wp,-MMD", "-Wp,--define-macro,A=1,--include,extra.h"])
def test_preprocessor_options_of_newer_releases(flag, tmp_path):
    stock, ours = both([flag, "-c", "main.c", "-o", "out/"], tmp_path, project(BANKED))
    assert ours.files["main.c"] == BANKED.encode()
    if not RELEASE.has_old_preprocessor:
        assert ours[:3] == stock[:3] and ours.files.get("main.d") == stock.files.get("main.d")


def test_include_with_a_single_dash(tmp_path):
    """To SDCC 4.2 the header is then the source, and it has no banks."""
    stock, ours = both(["-include", "extra.h", "-c", "main.c"], tmp_path, project(BANKED))
    assert ours[:3] == stock[:3] and ours.files.keys() == stock.files.keys()
    assert is_ours(ours) == ("main.rel" in stock.files)


def test_a_failed_assembler_leaves_no_object(tmp_path):
    files = project(BANKED + 'void f(void) { __asm__("nonsense"); }\n') | {"main.rel": "stale"}
    stock, ours = both(["-mz80", "-c", "main.c"], tmp_path, files)
    assert ours.status == stock.status == 1
    assert ours.stderr.startswith(b"main.asm:") and "main.rel" not in ours.files


@pytest.mark.parametrize(
    ("encoding", "text"), [("latin-1", "café ÿ"), ("utf-8-sig", "é…\x85"), ("shift_jis", "日本語")]
)
def test_the_bytes_of_strings_survive(encoding, text, tmp_path):
    code = f'{BANKED}const char text[] = "{text}"; /* {text} */\n'.replace("\n", "\r\n")
    stock, ours = both(["-mz80", "-S", "main.c"], tmp_path, project(code.encode(encoding)))
    data = [re.search(rb"_text:.*?0x00", r.files["main.asm"], re.S)[0] for r in (stock, ours)]
    assert data[0] == data[1] and ours[:3] == stock[:3] and is_ours(ours)


def test_inline_assembly_survives_a_second_preprocessing(tmp_path):
    code = "void f(void) __naked {\n__asm\n ld a, #VALUE\n ex af, af' ; it's\n ret\n__endasm;\n}\n"
    code = "#pragma sdcc_hash +\n" + code.replace("#VALUE", "#(VALUE)")
    stock, ours = both(["-mz80", "-c", "main.c"], tmp_path, project(BANKED + code))
    body = [re.search(rb"_f::.*?\tret", r.files["main.asm"], re.S)[0] for r in (stock, ours)]
    assert re.sub(rb";main.*\n", b"", body[0]) == re.sub(rb";main.*\n", b"", body[1])
    assert ours[:3] == stock[:3]


def test_c1mode(tmp_path):
    text = run([STOCK, "-mz80", "-E", "main.c"], tmp_path, project(BANKED)).stdout
    result = run([OURS, "-mz80", "--c1mode", "-o", "out/x.asm"], tmp_path, stdin=text)
    assert is_ours(result) and b".module out_x" in result.files["out/x.asm"]


@pytest.mark.parametrize(
    ("flags", "variables", "settings"),
    [
        (["--pcsp-disable"], {}, ""),
        ([], {"SDCC_PCSP_DISABLE": "1"}, ""),
        ([], {}, 'skip = ["my src/*.c"]'),
    ],
)
def test_opting_out(flags, variables, settings, tmp_path):
    files = project(BANKED) | {"sdcc-pcsp.toml": settings}
    stock = run([STOCK, "-c", "my src/a-b.c"], tmp_path / "stock", files)
    assert run([OURS, *flags, "-c", "my src/a-b.c"], tmp_path / "ours", files, **variables) == stock


def test_another_port_passes_through_with_a_note(tmp_path):
    stock, ours = both(["-mstm8", "--Werror", "-c", "main.c"], tmp_path, project(BANKED))
    assert (ours.status, ours.files) == (stock.status, stock.files)
    if b"cannot generate code for target" in stock.stderr:  # an SDCC built with our ports only
        assert ours.stderr == stock.stderr
    else:
        assert ours.stderr.startswith(b"main.c: note: the stm8 port is not supported")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-msm83 --asm=rgbds -S main.c", b"main.c: error: --asm=rgbds cannot be used"),
        ("-Dmain=other main.c", b"main.c: error: function 'main' undefined"),
        ("-c main.c -o nowhere/x.rel", b"nowhere/x.asm: error: cannot write"),
        ("-c main.c --pcsp-gaol=size", b"sdcc-pcsp: error: unknown setting --pcsp-gaol; did you"),
    ],
)
def test_refusals(line, message, tmp_path):
    result = run([OURS, *line.split()], tmp_path, project(BANKED))
    assert result.status == 1 and result.stderr.startswith(message)
    assert result.files.keys() == project(BANKED).keys()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("tool", ["sdcpp", "sdasz80"])
def test_an_interrupt_leaves_nothing_behind(tool, number, tmp_path):
    """A stand-in for one of SDCC's tools starts its output, says so, and waits for us."""
    stalling = f"""#!{sys.executable}
import os, sys
if "-fpreprocessed" not in sys.argv and {tool!r} == "sdcpp":
    os.execvp("sdcpp", ["sdcpp", *sys.argv[1:]])
if {tool!r} == "sdasz80":
    open("main.rel", "w").write("partial")
os.write(os.open("started", os.O_WRONLY), b"x")
os.read(0, 1)
"""
    write(tmp_path, project(BANKED) | {f"kit/bin/{tool}": stalling, "scratch/keep": ""})
    (tmp_path / "kit/bin" / tool).chmod(0o755)
    os.mkfifo(tmp_path / "started")
    environ = os.environ | {"SDCC_HOME": str(tmp_path / "kit")}
    with subprocess.Popen(
        [OURS, "-mz80", "-c", "main.c"],
        cwd=tmp_path,
        env=environ | {"TMPDIR": str(tmp_path / "scratch")},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as wrapper:
        started = os.open(tmp_path / "started", os.O_RDONLY | os.O_NONBLOCK)
        assert started in select.select([started, wrapper.stderr], [], [])[0]
        os.close(started)
        wrapper.send_signal(number)
        assert wrapper.wait() == -number and wrapper.stderr.read() == b""
    assert not (tmp_path / "main.rel").exists()
    assert [path.name for path in (tmp_path / "scratch").iterdir()] == ["keep"]


def test_the_messages_are_those_of_the_users_own_text(tmp_path):
    """The initial value is compiled under another name, which SDCC's warning would give."""
    banks = "void s(void); __addressmod s bank;\n"
    code = "bank char v[1] = {1, 2};\nchar f(void) { return v[0]; }\n"
    ours = run([OURS, "-mz80", "-c", "main.c"], tmp_path / "ours", {"main.c": banks + code})
    flat = {"main.c": "\n" + code.removeprefix("bank")}
    stock = run([STOCK, "-mz80", "-c", "main.c"], tmp_path / "stock", flat)
    assert b"warning" in stock.stderr and (ours.status, ours.stderr) == (0, stock.stderr)
    strict = ["-mz80", "--Werror", "-c", "main.c"]
    ours, stock = run([OURS, *strict], tmp_path / "ours"), run([STOCK, *strict], tmp_path / "stock")
    assert (ours.status, ours.stderr) == (stock.status, stock.stderr)
