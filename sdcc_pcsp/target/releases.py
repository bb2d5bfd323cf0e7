"""What differs between SDCC's releases. Nothing else in the package compares versions.

Each threshold is the development version that made the change, since GBDK and z88dk ship
snapshots. What a later release only adds to C, we accept from any: SDCC rejects it if it must.
"""

import re
from typing import NamedTuple

Version = tuple[int, int, int]

TESTED: tuple[Version, ...] = ((4, 2, 0), (4, 5, 0), (4, 6, 0))
_FIXED_STANDARDS = r"--std-(?:c95|(?:sdc)?c(?:89|99|11|2x))"


class Release(NamedTuple):
    """One SDCC. If its version cannot be read, it is taken to be newer than all that we know."""

    version: Version | None = None
    build: str = ""

    def __str__(self) -> str:
        """Such as "SDCC 4.2.0 #13081": the same on every system."""
        if self.version is None:
            return "SDCC of unknown version"
        return f"SDCC {_dotted(self.version)}" + f" #{self.build}" * bool(self.build)

    @property
    def is_supported(self) -> bool:
        return self._since(*TESTED[0])

    @property
    def standing(self) -> str:
        """Whether it is tested, in words."""
        tested = f"the tested releases are {', '.join(map(_dotted, TESTED))}"
        if self.version in TESTED:
            return "a tested release"
        if not self.is_supported:
            return f"too old: sdcc-pcsp needs SDCC {_dotted(TESTED[0])} or newer"
        if self.version and self.version > TESTED[-1]:
            return f"untested, and newer than those that are; {tested}"
        return f"untested; {tested}"

    @property
    def has_old_preprocessor(self) -> bool:
        """Its -MD and -MMD take the next word for their file, and its long options take none."""
        return not self._since(4, 2, 9)

    @property
    def plain_bitfields_signed(self) -> bool:
        """Whether `int x : 4` has the sign of its type. Before, only `signed` gave it one."""
        return self._since(4, 5, 18)

    @property
    def has_gcc_spellings(self) -> bool:
        """Whether it reads `-std=c99`, `-include x.h` and `--option=value`."""
        return self._since(4, 2, 3)

    @property
    def extends_bool_fields(self) -> bool:
        """Whether a `_Bool b : 1` that is true may be read as -1."""
        return self.plain_bitfields_signed

    @property
    def ez80_port(self) -> str:
        return "ez80" if self._since(4, 5, 11) else "ez80_z80"

    def reads_standard(self, flag: str) -> bool:
        """Whether a flag that names a C standard has any effect. One that has none is ignored."""
        return self.has_gcc_spellings or re.fullmatch(_FIXED_STANDARDS, flag) is not None

    def _since(self, *version: int) -> bool:
        return self.version is None or self.version >= version


def release_of(banner: str) -> Release:
    """From what `sdcc --version` prints."""
    found = re.search(r"(\d+)\.(\d+)\.(\d+)(?:\S* #(\d+))?", banner)
    if found is None:
        return Release()
    return Release((int(found[1]), int(found[2]), int(found[3])), found[4] or "")


def _dotted(version: Version) -> str:
    return ".".join(map(str, version))
