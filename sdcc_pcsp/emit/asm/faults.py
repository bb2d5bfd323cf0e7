"""Spots faults of SDCC's code generator for z80, which rewriting can bring on.

    push hl
    pop  iy              a value goes into IY,
    ld   iy, #_global    and is lost before it is used, as IY is borrowed to reach a variable

    ld   hl, #_global    HL is borrowed to reach a variable,
    add  a, (hl)
    ld   a, h            though it held the high byte of the other operand
    inc  hl
    adc  a, (hl)

    adc  a, #0x00        the high byte of an address is stored first,
    ld   (hl), a
    inc  hl
    ld   (hl), b         and the low byte after it

They have nothing to do with banks. But the user's file may have been right until we changed it.
"""

import re

from sdcc_pcsp.emit.asm.lines import code_of, functions, is_instruction

# Most files need none of these patterns, so they are compiled when used.
_FILLS = r"add iy,(bc|de|iy)|ld iy,\(.*"
_MOVES = r"push (bc|de|hl)"
_BORROWS = r"ld iy,#\(?_"
_LEAVES = ("j", "call", "ret", "djnz", "rst")
_BORROWS_HL = (
    r"^ld hl, ?#\(?_.*\n\w+ a, ?\(hl\)\n(?:ld [bcde], ?a\n)?ld a, ?[hl]\ninc hl\n\w+ a, ?\(hl\)$"
)
_SWAPS = (
    r"^ld a, ?#<\(.*\nadd a,.*\nld ([bcde]), ?a\nld a, ?#>\(.*\nadc a,.*\n"
    r"ld \(hl\), ?a\ninc hl\nld \(hl\), ?\1$"
)


def suspicion(assembly: str) -> str | None:
    """What seems to be wrong with the code, and what the user can do about it."""
    if name := loses_iy(assembly):
        return f"SDCC seems to overwrite a value in IY in {name}(); try --reserve-regs-iy"
    if name := loses_hl(assembly):
        return f"SDCC seems to overwrite an operand in HL in {name}(); copy the other to a local"
    if name := swaps_bytes(assembly):
        return f"SDCC seems to swap an address's bytes in {name}(); use a volatile local for it"
    return None


def loses_hl(assembly: str) -> str | None:
    """The first function that adds a byte of a variable's address where an operand should be."""
    return _first_with(_BORROWS_HL, assembly) if "(hl)" in assembly else None


def swaps_bytes(assembly: str) -> str | None:
    """The first function that works out an address, and stores it with the high byte first."""
    return _first_with(_SWAPS, assembly) if "#>(" in assembly else None


def _first_with(instructions: str, assembly: str) -> str | None:
    lines = assembly.split("\n")
    for name, span in functions(lines).items():
        code = (" ".join(code_of(line).split()) for line in lines[span.start : span.stop])
        if re.search(instructions, "\n".join(filter(None, code)), re.M):
            return name
    return None


def loses_iy(assembly: str) -> str | None:
    """The first function in which straight code overwrites a value in IY that it has not used."""
    if "iy" not in assembly:
        return None
    lines = assembly.split("\n")
    for name, span in functions(lines).items():
        holding, previous = False, ""
        for line in map(code_of, lines[span.start : span.stop]):
            if not is_instruction(line):
                holding = holding and not line.rstrip().endswith(":")
                continue
            code = " ".join(line.split()).replace(", ", ",")
            if holding and re.match(_BORROWS, code):
                return name
            if "iy" in code or code.startswith(_LEAVES):
                moved_in = code == "pop iy" and re.fullmatch(_MOVES, previous)
                holding = bool(moved_in or re.fullmatch(_FILLS, code))
            previous = code
    return None
