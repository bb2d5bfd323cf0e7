"""What the generator knows about the C that it has written so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import TypeVar

from scripts.random_programs.features import FIRMWARE

T = TypeVar("T")

# The qualifier of memory without banks. On mcs51 it keeps objects out of the scarce inner RAM.
UNBANKED = "FAR"
MAIN = "main.c"


@dataclass(frozen=True)
class Code:
    """A piece of C, the objects that it may read and write, and a bound on the calls it makes."""

    text: str
    reads: frozenset[str] = frozenset()
    writes: frozenset[str] = frozenset()
    calls: int = 0

    def conflicts(self, other: Code) -> bool:
        """Whether the order of the two could matter."""
        return bool(self.writes & (other.reads | other.writes) or other.writes & self.reads)


SUM = Code("sum", frozenset({"sum"}), frozenset({"sum"}))


def join(text: str, *parts: Code) -> Code:
    """`text`, with the effects of all the parts."""
    return Code(
        text,
        frozenset().union(*(part.reads for part in parts)),
        frozenset().union(*(part.writes for part in parts)),
        sum(part.calls for part in parts),
    )


def fill(template: str, *parts: Code) -> Code:
    """Put the parts in place of the template's @ signs, in order."""
    pieces = template.split("@")
    text = "".join(piece + part.text for piece, part in zip(pieces[:-1], parts, strict=True))
    return join(text + pieces[-1], *parts)


def lines(parts: Iterable[Code]) -> Code:
    parts = list(parts)
    return join("\n".join(part.text for part in parts), *parts)


@dataclass(frozen=True)
class Place:
    """A way to name a scalar. An @ in `template` takes an index, which is masked with `mask`."""

    template: str
    type: str
    bank: str
    storage: frozenset[str]  # the objects that it may be part of
    via: frozenset[str] = frozenset()  # the pointers that are read to find it
    mask: int = 0
    writable: bool = True
    shared: bool = False  # every file can name it too


@dataclass(frozen=True)
class Array:
    """Four elements, so that a pointer to one of the first three may take an index of 0 or 1."""

    name: str
    type: str
    bank: str
    writable: bool


@dataclass(frozen=True)
class Pointer:
    name: str
    targets: tuple[Array, ...]


@dataclass(frozen=True)
class Function:
    """`call` has an @ for each argument; `effects` covers the body and all that it calls."""

    call: str
    effects: Code
    has_value: bool
    shared: bool = False


@dataclass
class World:
    """The program being written. The fields from `files` on are its text.

    `paged` has the names in each bank of a managed window. Every file begins with the `preamble`,
    and a small file has nothing else but its own lines.
    """

    rng: Random
    features: frozenset[str]
    banks: list[str]
    places: list[Place] = field(default_factory=list)
    arrays: list[Array] = field(default_factory=list)
    records: list[Place] = field(default_factory=list)
    large_records: list[Place] = field(default_factory=list)
    pointers: list[Pointer] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    names: int = 0
    shadow: str = ""
    code_files: dict[str, int] = field(default_factory=dict)  # and the bank that each runs from
    paged: dict[int, list[str]] = field(default_factory=dict)
    files: dict[str, list[str]] = field(default_factory=lambda: {MAIN: []})
    small_files: dict[str, list[str]] = field(default_factory=dict)
    preamble: list[str] = field(default_factory=list)
    externs: list[str] = field(default_factory=list)
    set_up: list[str] = field(default_factory=list)
    digest: list[str] = field(default_factory=list)

    @property
    def main_file(self) -> list[str]:
        return self.files[MAIN]

    @property
    def other_files(self) -> list[str]:
        """Those in common code."""
        return [name for name in self.files if name != MAIN and name not in self.code_files]

    @property
    def is_firmware(self) -> bool:
        """Such a program has, in each bank, an object that every file can name."""
        return not self.features.isdisjoint(FIRMWARE)

    def any_file(self) -> str:
        return self.rng.choice([MAIN, *self.files])

    def any_common_file(self) -> str:
        return self.rng.choice([MAIN, MAIN, *self.other_files])

    def name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def pick(self, weights: Mapping[T, float]) -> T:
        return self.rng.choices(list(weights), list(weights.values()))[0]

    def weight(self, feature: str, weight: float) -> float:
        return weight if feature in self.features else 0

    def literal(self, type_name: str) -> str:
        if type_name in ("uint16_t", "uint32_t"):
            return f"{self.rng.randrange(1, 0x10000):#x}u"
        return str(self.rng.randrange(1, 256 if type_name == "uint8_t" else 8))


@dataclass(frozen=True)
class Scope:
    """What code may use at one point of a function."""

    world: World
    places: tuple[Place, ...]
    functions: tuple[Function, ...]
    declarations: list[str] = field(default_factory=list)  # of the whole function; grows
    file: str = MAIN
    inline: bool = False  # SDCC copies the static locals of such a function along with its body
    trips: int = 1  # how often this point may run in one call
    jumps: tuple[str, ...] = ()  # break, continue, goto and return, as far as they are allowed

    @property
    def sees_everything(self) -> bool:
        return self.file == MAIN and set(self.world.places) <= set(self.places)


Maker = Callable[[Scope, int], Code]
