"""Finishes the assembly that SDCC makes of the rewritten C.

SDCC saw no banks: to it, each select is a call to an unknown function and each banked object an
ordinary one. The passes here work on a list of lines, and none of them guesses. What they expect
and do not find is an error.
"""

from sdcc_pcsp.emit.asm.areas import move_objects
from sdcc_pcsp.emit.asm.common_code import move_to_common
from sdcc_pcsp.emit.asm.saves import share_saves
from sdcc_pcsp.emit.asm.selects import name_selects, without_saves_round_barriers
from sdcc_pcsp.emit.asm.startup import add_startup, startup_stub
from sdcc_pcsp.emit.asm.strings import without_repeated_strings
from sdcc_pcsp.emit.c.inlining import inline_selects
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.target.assemblers import Syntax


def prepare_code(handoff: Handoff) -> str:
    """The C to compile, if its assembly is to go through `finish_assembly`."""
    code = handoff.confirmed or handoff.code
    return inline_selects(code, handoff.selects) + startup_stub(handoff.objects)


def finish_assembly(assembly: str, handoff: Handoff, syntax: Syntax) -> str:
    lines = assembly.split("\n")
    lines = without_repeated_strings(without_saves_round_barriers(lines))
    lines = move_to_common(lines, handoff.common, syntax)
    if handoff.share_saves:
        called = {mark.alias: mark.selector for mark in handoff.selects if not mark.stores}
        lines = share_saves(lines, called)
    lines = name_selects(lines, handoff.selects, syntax)
    lines, placed = move_objects(lines, handoff.objects, syntax)
    lines = add_startup(lines, handoff, placed, syntax)
    lines += [f"{name} == 0" for name in handoff.provides]
    lines += [f"{name} == {value}" for name, value in handoff.claims.items()]
    lines += [f"\t.globl {name}" for name in handoff.requires]
    return "\n".join(lines + [""] * bool(lines[-1]))
