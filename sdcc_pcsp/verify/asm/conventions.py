"""Where SDCC passes arguments and results. A convention that is not here passes us nothing."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.verify.asm.facts import Facts, Signature

# A byte is in a register, in static memory, or on the stack under so many bytes of arguments.
Byte = str | tuple[str, int] | int

_BYTES = {"hl": ("l", "h"), "de": ("e", "d"), "bc": ("c", "b")}
_FIRST_BY_SIZE = {1: "a", 2: "hl", 4: "hlde"}
# The register of the second argument, by that of the first and by its own size.
_SECOND = {("a", 1): "l", ("a", 2): "de", ("hl", 2): "de"}
_SECOND_ON_SM83 = {("a", 1): "e", ("a", 2): "de", ("de", 1): "a", ("de", 2): "bc"}
_SECOND_ON_RABBIT = {("a", 1): "l", ("a", 2): "hl", ("hl", 1): "a", ("hlde", 1): "a"}
_LIKE_Z80 = ("z80", "z180", "z80n", "r800")
_ORDINARY = (
    "__banked", "__nonbanked", "__reentrant", "__critical", "__preserves_regs", "__using",
    "__sdcccall", "__naked",
)  # fmt: skip


class Convention(NamedTuple):
    """The low and the high byte of each argument, as far as they are known, and of the result."""

    arguments: tuple[tuple[Byte, ...], ...] = ()
    result: tuple[str, ...] = ()
    popped: int | None = 0  # by the callee
    return_bytes: int | None = 2  # between the callee's stack pointer and its arguments


class Conventions:
    def __init__(self, facts: Facts, flags: Sequence[str], options: str) -> None:
        """`options` are those that the assembly records."""
        self._facts = facts
        self._unusual = "--xstack" in flags or "--parms-in-bank1" in flags
        given = re.findall(r"sdcccall[ =(]*(\d)", f"{' '.join(flags)} {options}")
        # The default of the other ports has changed between releases.
        settled = facts.port in _LIKE_Z80 or facts.family == "sm83"
        self._revision = given[-1] if given else "1" if settled else ""

    def of(self, label: str, signature: Signature) -> Convention:
        family, result = self._facts.family, signature.result
        hidden = result is not None and not 0 < result.size <= 4  # its address may be passed
        odd = hidden or not all(each.startswith(_ORDINARY) for each in signature.attributes)
        if odd or self._unusual or signature.parameters is None:
            return Convention(popped=None if family in ("z80", "sm83") else 0)
        sizes = [parameter.size for parameter in signature.parameters]
        if family in ("z80", "sm83"):
            return self._z80(signature, sizes)
        sizes = sizes[: sizes.index(0)] if 0 in sizes else sizes
        return self._small(label, signature, sizes)

    def _z80(self, signature: Signature, sizes: list[int]) -> Convention:
        own = re.search(r"__sdcccall\W*(\d)", " ".join(signature.attributes))
        revision, banked = own[1] if own else self._revision, "__banked" in signature.attributes
        if not revision or 0 in sizes:
            return Convention(popped=None if sizes else 0)
        sm83, plain = self._facts.family == "sm83", self._facts.port in _LIKE_Z80
        new = revision == "1" and not banked and not signature.variadic
        registers = []
        if new and sizes:
            first = _FIRST_BY_SIZE.get(sizes[0], "")
            first = "de" if sm83 and first == "hl" else first
            second = _SECOND_ON_SM83 if sm83 else _SECOND if plain else _SECOND_ON_RABBIT
            registers = [first, second.get((first, sum(sizes[1:2])), "")]
        arguments: list[tuple[Byte, ...]] = []
        depth = 0
        for size, register in zip(sizes, [*registers, *[""] * len(sizes)], strict=False):
            arguments.append(_BYTES.get(register, ()) if register else (depth, depth + 1)[:size])
            depth += 0 if register else size
        popped: int | None = depth if new else 0
        if popped and not sm83 and signature.result and signature.result.size > 2:
            popped = None if sizes[0] == 4 else 0  # it depends on whether both are floats
        pairs = ("de", "bc") if sm83 else ("hl", "de" if plain else "hl")
        result = _BYTES[pairs[revision == "1"]]
        return Convention(tuple(arguments), result, popped, None if banked else 2)

    def _small(self, label: str, signature: Signature, sizes: list[int]) -> Convention:
        """The first arguments go in registers, and the others in static memory or on the stack."""
        hc08 = self._facts.family == "hc08"
        registers = ("a", "x") if hc08 else ("dpl", "dph")
        stacked = signature.variadic or "__reentrant" in signature.attributes
        arguments: list[tuple[Byte, ...]] = []
        depth = 0
        for index, size in enumerate(sizes):
            offsets = range(size)[::-1][:2] if hc08 else range(size)[:2]
            before = sum(sizes[:index])
            if not signature.variadic and (before + size <= 2 if hc08 else index == 0):
                arguments.append(registers[before : before + size])
            elif stacked:
                arguments.append(tuple(depth + (n if hc08 else size - 1 - n) for n in offsets))
                depth += size
            else:
                arguments.append(tuple((f"{label}_PARM_{index + 1}", n) for n in offsets))
        banked = "__banked" in signature.attributes
        return Convention(tuple(arguments), registers, 0, 3 if banked else 2)
