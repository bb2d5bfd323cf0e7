"""Our settings: from `--pcsp-*` flags, the environment and `sdcc-pcsp.toml`, in that order.

Every call of the wrapper loads them, so this module imports only what Python starts with.
"""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, NoReturn

    from sdcc_pcsp.errors import PcspError

    # Takes a value as written and the folder that paths in it start from. Raises ValueError.
    Convert = Callable[[object, str], object]

FILE_NAME = "sdcc-pcsp.toml"
FILE_VERSION = 1
FLAG_PREFIX = "--pcsp-"
VARIABLE_PREFIX = "SDCC_PCSP_"
EVERY = "*"  # what `manage` lists when it is simply switched on

_TRUTH = {"1": True, "true": True, "yes": True, "on": True}
_TRUTH |= {"0": False, "false": False, "no": False, "off": False}


def _text(value: object, folder: str) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError("a name or a path")
    return value


def _path(value: object, folder: str) -> str:
    return os.path.join(folder, os.path.expanduser(_text(value, folder)))


def _folder(value: object, folder: str) -> str | None:
    """True alone, which is "" here, leaves the place to us."""
    truth = _TRUTH.get(str(value).strip().lower())
    return _path(value, folder) if truth is None else "" if truth else None


def _command(value: object, folder: str) -> str:
    name = _text(value, folder)
    return _path(name, folder) if os.path.dirname(name) else name


def _model(value: object, folder: str) -> str:
    name = _text(value, folder)
    return _path(name, folder) if os.path.dirname(name) or "." in name else name


def _glob(value: object, folder: str) -> str:
    pattern = _text(value, folder).replace("\\", "/")
    if "/" not in pattern:
        return pattern
    base = "".join(f"[{c}]" if c in "[*?" else c for c in os.path.abspath(folder))
    return os.path.normpath(os.path.join(base, pattern))


def _switch(value: object, folder: str) -> bool:
    if (word := str(value).strip().lower()) not in _TRUTH:
        raise ValueError("true or false")
    return _TRUTH[word]


def _count(value: object, folder: str) -> int:
    digits = str(value).strip().replace("_", "")
    if not digits.isdecimal() or len(digits) > 18 or int(digits) < 1:
        raise ValueError("a whole number above zero")
    return int(digits)


def _choice(*words: str) -> Convert:
    def convert(value: object, folder: str) -> str:
        if (word := str(value).strip().lower()) not in words:
            raise ValueError(f"one of {', '.join(words)}")
        return word

    return convert


class _Key:
    def __init__(self, convert: Convert, default: object, alias: str) -> None:
        self.convert, self.default, self.alias = convert, default, alias

    def read(self, value: object, folder: str) -> object:
        if self.default != ():
            return self.convert(value, folder)
        if isinstance(value, str):
            value = [item.strip() for item in value.split(",") if item.strip()]
        if not isinstance(value, list):
            raise ValueError("a list")
        return tuple(self.convert(item, folder) for item in value)


class _SwitchableList(_Key):
    """A list that may also be switched on or off as a whole."""

    def read(self, value: object, folder: str) -> object:
        truth = _TRUTH.get(str(value).strip().lower())
        return super().read(value, folder) if truth is None else (EVERY,) * truth


def _windows() -> Any:
    return _SwitchableList(_text, (), "")


def _key(convert: Convert, default: object = None, alias: str = "") -> Any:
    """Declare a setting. One whose default is `()` is a list."""
    return _Key(convert, default, alias)


class Settings:
    """Immutable. A line here gives a setting its flag, its variable and its key in the file."""

    sdcc: str | None = _key(_command)
    disable: bool = _key(_switch, False)
    skip: tuple[str, ...] = _key(_glob, ())
    placements: str | None = _key(_path)
    strategy: str = _key(_choice("optimal", "naive"), "optimal")
    goal: str | None = _key(_choice("size", "speed", "balanced"))
    table_limit: int | None = _key(_count)
    models: tuple[str, ...] = _key(_model, (), alias="model")
    manage: tuple[str, ...] = _windows()
    summary: str | None = _key(_path)
    dump: str | None = _key(_folder)
    stats: bool = _key(_switch, False)
    keeps_bank: tuple[str, ...] = _key(_text, ())
    dump_instances: str | None = _key(_path)
    dump_format: str = _key(_choice("json", "wcsp", "cfn"), "json")

    def __init__(self, **values: object) -> None:
        if unknown := values.keys() - _KEYS.keys():
            raise TypeError(f"no such setting: {min(unknown)}")
        vars(self).update({name: key.default for name, key in _KEYS.items()}, **values)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("settings are immutable; use replace()")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    def replace(self, **changes: object) -> Settings:
        return Settings(**vars(self) | changes)

    def skips(self, source: str) -> bool:
        """Whether the user has handed this file to stock SDCC on purpose."""
        if not self.skip:
            return False
        names = (os.path.basename(source), os.path.abspath(source), os.path.realpath(source))
        return any(_matches(name, pattern) for pattern in self.skip for name in names)


def _matches(name: str, pattern: str) -> bool:
    # `fnmatch` needs `re`, and most names are ruled out by the text before the first wildcard.
    literal = pattern.partition("*")[0].partition("?")[0].partition("[")[0]
    if not os.path.normcase(name).startswith(os.path.normcase(literal)):
        return False
    from fnmatch import fnmatch

    return fnmatch(name, pattern)


_KEYS = {name: key for name, key in vars(Settings).items() if isinstance(key, _Key)}
_NAMES = {spelling: name for name, key in _KEYS.items() for spelling in (name, key.alias or name)}


def load_settings(
    flags: Iterable[str] = (), source: str | None = None, environ: Mapping[str, str] = os.environ
) -> Settings:
    """The settings for compiling `source`, given the `--pcsp-*` arguments in `flags`."""
    values: dict[str, Any] = {}
    if path := find_settings_file(source):
        values |= _from_file(path)
    for variable in environ:
        if variable.startswith(VARIABLE_PREFIX) and environ[variable]:
            word = variable.removeprefix(VARIABLE_PREFIX).lower()
            values.update([_read(word, environ[variable], _as_variable)])
    given: dict[str, Any] = {}
    for flag in flags:
        word, equals, text = flag.removeprefix(FLAG_PREFIX).partition("=")
        name, value = _read(word, text if equals else True, _as_flag)
        given[name] = given.get(name, ()) + value if isinstance(value, tuple) else value
    return Settings(**values | given)


def find_settings_file(source: str | None) -> str | None:
    """The nearest settings file above `source`, or failing that, above the working directory."""
    for start in (os.path.dirname(source), "") if source else ("",):
        folder, below = os.path.abspath(start), ""
        while folder != below:
            if os.path.isfile(path := os.path.join(folder, FILE_NAME)):
                return path
            folder, below = os.path.dirname(folder), folder
    return None


def _from_file(path: str) -> dict[str, object]:
    from sdcc_pcsp.reading import parse_toml, read_text

    text = read_text(path)
    table = parse_toml(text, path)
    version = table.pop("version", FILE_VERSION)
    if type(version) is not int or version != FILE_VERSION:
        newer = type(version) is int and version > FILE_VERSION
        advice = "upgrade sdcc-pcsp" if newer else f"write version = {FILE_VERSION}"
        problem = f"cannot read settings of version {version!r}; {advice}"
        raise _error(problem, path, text, "version")
    return dict(_read(word, value, str, path, text) for word, value in table.items())


def _as_flag(word: str) -> str:
    return FLAG_PREFIX + word.replace("_", "-")


def _as_variable(word: str) -> str:
    return VARIABLE_PREFIX + word.upper()


def _read(
    word: str, value: object, spell: Callable[[str], str], path: str = "", text: str = ""
) -> tuple[str, object]:
    name = _NAMES.get(word.replace("-", "_"))
    if name is None:
        from difflib import get_close_matches

        close = get_close_matches(word.lower(), [*_NAMES, "version"] if path else _NAMES, n=1)
        known = f"the settings are {', '.join(map(spell, _KEYS))}"
        advice = f"did you mean {spell(close[0])}?" if close else known
        raise _error(f"unknown setting {spell(word)}; {advice}", path, text, word)
    try:
        return name, _KEYS[name].read(value, os.path.dirname(path))
    except ValueError as error:
        bare = value is True and not path
        found = f", as in {spell(word)}=VALUE" if bare else f", not {value!r}"
        raise _error(f"{spell(word)} takes {error}{found}", path, text, word) from None


def _error(message: str, path: str, text: str, word: str) -> PcspError:
    from sdcc_pcsp.errors import Location, PcspError

    keys = [line.partition("=")[0].strip(" \t\"'[]") for line in text.split("\n")]
    line = keys.index(word) + 1 if word in keys else 0
    return PcspError(message, Location(path, line) if path else None)
