"""Builds programs for the devices of testdata/managed, and traces their accesses in ucsim."""

import re
import sys
from typing import NamedTuple

from scripts.rig import TESTDATA
from scripts.rig.commands import call
from scripts.rig.simulators import simulator

DATA = TESTDATA / "managed"
MANAGED = (sys.executable, "-m", "sdcc_pcsp", "--pcsp-manage")
_READ, _WRITE, _END = 1000, 1001, 1002


class Device(NamedTuple):
    flags: tuple[str, ...]
    simulator: tuple[str, ...]
    space: str
    register: int
    window: range
    port: int
    finished: int
    pages: int
    own_flags: tuple[str, ...] = ()
    unlock: int | None = None


_LOADS_A_WORD = (0x2A, 0x4B, 0x5B)  # on z80, from a fixed address
_S51 = simulator("ucsim_51", "8051")
DEVICES = {
    "f120": Device(("-mmcs51", "-DF120"), _S51, "sfr", 0x84, range(0xC8, 0xCE), 0x90, 0xA0, 3),
    "nuvoton": Device(
        ("-mmcs51", "-DNUVOTON"), _S51, "sfr", 0x91, range(0xC3, 0xC6), 0x90, 0xA0, 2, unlock=0xC7
    ),
    "z80": Device(
        # Stock SDCC 4.2 keeps a byte in IY and then loads an address over it.
        ("-mz80", "--reserve-regs-iy", "--max-allocs-per-node", "100"),
        simulator("ucsim_z80"),
        "rom",
        0x7000,
        range(0x5000, 0x5006),
        0x7001,
        0x7002,
        3,
        (f"--pcsp-model={DATA / 'mapper.toml'}",),
    ),
}


class Event(NamedTuple):
    writes: bool
    bank: int
    address: int
    value: int
    interruptible: bool
    counter: int  # the program counter after it
    opcode: int  # if the instruction ends in an address


class Run(NamedTuple):
    accesses: list[tuple]  # (writes, bank, address, value); the port has no bank
    selects: int  # that were executed
    code_bytes: int


def run(device, text, folder, *, managed, flags=(), alone=False):
    """`alone` is for a program with a main() of its own."""
    folder.mkdir(exist_ok=True)
    (folder / "program.c").write_text(text)
    common = (*device.flags, *flags, f"-I{DATA}")
    compiler = (*MANAGED, *device.own_flags) if managed else ("sdcc",)
    call([*compiler, *common, "-c", "program.c"], folder)
    outside = [] if alone else [str(DATA / "outside.c")]
    call(["sdcc", *common, *outside, "program.rel", "-o", "image.ihx"], folder)
    events = _trace(device, folder)
    if device.unlock:
        _require_timed_access(device, events)
    accesses = [
        (e.writes, e.bank if e.address in device.window else None, e.address, e.value)
        for e in events
        if e.address not in (device.register, device.unlock)
    ]
    sizes = re.findall(r"^A _?C(?:SEG|ODE) size (\w+)", (folder / "program.rel").read_text(), re.M)
    selects = sum(event.address == device.register for event in events)
    return Run(accesses, selects, sum(int(size, 16) for size in sizes))


def _trace(device, folder):
    space, window = device.space, device.window
    bank = f"({space}[{device.register}]&3)"
    script = [
        "memory create chip pages 64 8",
        f"memory create banker {space} {device.register} 3 {space} {window[0]} {window[-1]}",
        *(f"memory create bank {space} {window[0]} {n} pages {16 * n}" for n in range(4)),
        f"set memory pages 0 {' '.join(str(n * 37 % 256) for n in range(64))}",
        f"set memory {space} {device.register} 0",
    ]
    watched = [
        (kind, address, f"pages[{bank}*16+{address - window[0]}]")
        for address in window
        for kind in "rw"
    ]
    plain = filter(None, (device.port, device.register, device.unlock))
    watched += [("w", address, f"{space}[{address}]") for address in plain]
    enabled = "sfr[0xa8]&128" if device.unlock else 0
    for number, (kind, address, value) in enumerate(watched, 1):
        fields = (
            _READ if kind == "r" else _WRITE,
            bank,
            address,
            value,
            enabled,
            "PC",
            "rom[PC-3]",
        )
        script += [f"break {space} {kind} {address}"]
        # ucsim 0.6.4 crashes if it stops at, and so disassembles, an access to a banked register.
        script += [f"commands {number} {''.join(f'expr {field};' for field in fields)}run"]
    script += [f"break {space} w {device.finished}", f"commands {len(watched) + 1} expr {_END}"]
    # Commands on the standard input are echoed among the answers, but newer ucsim runs no others.
    running, is_new = ["step 3000000", "quit", ""], device.simulator[0].startswith("ucsim_")
    script += [""] if is_new else running
    (folder / "script").write_text("\n".join(['file "image.ihx"', *script]))
    output = call([*device.simulator, "-C", "script"], folder, "step 3000000\n" * is_new)
    events = []
    shows_memory = device.simulator[0] == "ucsim_z80"
    for stop in output.split("\nStop at") if shows_memory else [output]:
        numbers = [int(line) for line in stop.split("\n") if re.fullmatch(r"\d{1,5}", line)]
        own = []
        for start in range(0, len(numbers), len(Event._fields)):
            if numbers[start] == _END:
                return events + own
            kind, *rest = numbers[start : start + len(Event._fields)]
            own.append(Event(kind == _WRITE, *rest))
        events += _of_the_instruction(own) if shows_memory else own
    raise AssertionError(f"the program did not finish:\n{output[-500:]}")


def _of_the_instruction(events):
    """At each stop, newer ucsim shows what the registers point at, and takes that for reads."""
    is_word = bool(events) and events[0].opcode in _LOADS_A_WORD
    return [event for index, event in enumerate(events) if event.writes or index <= is_word]


def _require_timed_access(device, events):
    """The simulator takes any write, so hold the trace to what the hardware would take."""
    for index, event in enumerate(events):
        if event.address == device.register:
            first, second = events[index - 2 : index]
            keys = [(each.address, each.value) for each in (first, second)]
            assert keys == [(device.unlock, 0xAA), (device.unlock, 0x55)]
            assert event.counter - first.counter <= 6
            assert not (first.interruptible or second.interruptible or event.interruptible)
