"""Finds the real SDCC, which may share its name with a link to us, and the tools beside it."""

from __future__ import annotations

import os
import sys

from sdcc_pcsp.driver.process import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sdcc_pcsp.errors import PcspError
    from sdcc_pcsp.settings import Settings
    from sdcc_pcsp.target.releases import Release

# Lists the programs that we have already taken for SDCC. A script that calls us cannot be told
# from the compiler by looking at it; when it leads back to us, this says to try the next one.
TRIED_VARIABLE = "_SDCC_PCSP_TRIED"

_HOW_TO_INSTALL = (
    "install it (Debian and Ubuntu: apt install sdcc; macOS: brew install sdcc; "
    "others: https://sdcc.sourceforge.net), or set SDCC_PCSP_SDCC to its path"
)

_releases: dict[str, Release] = {}


class Toolchain:
    """The path of the compiler, and the environment in which to run it and its tools."""

    def __init__(self, sdcc: str) -> None:
        self.sdcc = sdcc
        tried = os.pathsep.join([*_tried(), os.path.abspath(sdcc)])
        self.environ = {**os.environ, TRIED_VARIABLE: tried}

    def release(self) -> Release:
        """Which SDCC this is. Each compiler is asked once."""
        from sdcc_pcsp.target.releases import release_of

        if self.sdcc not in _releases:
            banner = capture([self.sdcc, "--version"], self.environ).stdout
            _releases[self.sdcc] = release_of(banner.decode("latin-1"))
        return _releases[self.sdcc]

    def tool(self, name: str) -> str:
        """The program that SDCC itself would run as `name`."""
        homes = [os.path.dirname(self.sdcc), os.path.dirname(os.path.realpath(self.sdcc))]
        if root := os.environ.get("SDCC_HOME"):
            homes.insert(0, os.path.join(root, "bin"))
        # Some distributions rename the whole set, as sdcc-sdcc and sdcc-sdasz80.
        prefix, _, suffix = os.path.basename(self.sdcc).rpartition("sdcc")
        for spelling in (prefix + name + suffix, name):
            for path in _programs(spelling, homes + _search_path()):
                return path
        raise _error(f"cannot find SDCC's {name}, neither beside {self.sdcc} nor on PATH")


def called_by_ourselves() -> bool:
    return bool(_tried())


def find_toolchain(settings: Settings, named: str | None = None) -> Toolchain:
    """`named` is the compiler of a `sdcc-pcsp sdcc ...` call. The `sdcc` setting outranks a bare
    `sdcc` there, which says no more than the default does."""
    wanted = (named if named != "sdcc" else None) or settings.sdcc or "sdcc"
    if wanted != "sdcc" and not any(_look_up(wanted)):
        raise _error(f"cannot find the compiler {wanted}, or it is not executable")
    ourselves = {os.path.realpath(path) for path in (sys.argv[0], *_tried())}
    # The later names matter when an earlier one turns out to be a link to us.
    for name in (wanted, settings.sdcc or "sdcc", "sdcc"):
        for path in _look_up(name):
            if os.path.realpath(path) not in ourselves:
                return Toolchain(path)
    raise _error(f"cannot find SDCC on PATH; {_HOW_TO_INSTALL}")


def _look_up(command: str) -> Iterator[str]:
    folder, name = os.path.split(command)
    return _programs(name, [folder] if folder else _search_path())


def _search_path() -> list[str]:
    return os.environ.get("PATH", os.defpath).split(os.pathsep)


def _tried() -> list[str]:
    return [path for path in os.environ.get(TRIED_VARIABLE, "").split(os.pathsep) if path]


def _programs(name: str, folders: list[str]) -> Iterator[str]:
    suffixes = [""]
    if os.name == "nt" and not name.lower().endswith((".exe", ".bat", ".cmd")):
        suffixes = [".exe", ".bat", ".cmd"]
    for folder in folders:
        for suffix in suffixes:
            path = os.path.join(folder or os.curdir, name + suffix)
            if os.access(path, os.X_OK) and os.path.isfile(path):
                yield path


def _error(message: str) -> PcspError:
    from sdcc_pcsp.errors import PcspError

    return PcspError(message)
