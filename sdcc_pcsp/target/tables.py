"""One table of a TOML file, read key by key, with errors that name the key and its line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sdcc_pcsp.errors import Location, PcspError

_KINDS = {str: "strings", int: "numbers", dict: "tables", list: "lists"}


class ModelTable:
    """One table of a bank model, with the lines that its errors point at.

    `start` is the number of lines that come before the table.
    """

    def __init__(
        self, values: Mapping[str, Any], path: str, lines: Sequence[str], start: int = 0
    ) -> None:
        self.values = values
        self._path, self._lines, self._start = path, lines, start

    def only(self, keys: Iterable[str]) -> None:
        for key in sorted(self.values.keys() - set(keys)):
            from difflib import get_close_matches

            close = get_close_matches(key.lower(), keys, n=1)
            advice = f"did you mean `{close[0]}`?" if close else f"the keys are {', '.join(keys)}"
            raise self.error(key, f"unknown key `{key}`; {advice}")

    def text(self, key: str) -> str:
        value = self.values.get(key, "")
        if not isinstance(value, str):
            raise self.error(key, f"`{key}` takes a string")
        return " ".join(value.split())

    def number(self, key: str) -> int | None:
        value = self.values.get(key)
        if value is not None and (type(value) is not int or value < 0):
            raise self.error(key, f"`{key}` takes a whole number, without quotes")
        return value

    def switch(self, key: str) -> bool:
        value = self.values.get(key, False)
        if not isinstance(value, bool):
            raise self.error(key, f"`{key}` takes true or false")
        return value

    def items(self, key: str, *kinds: type) -> tuple[Any, ...]:
        values = self.values.get(key, [])
        if not isinstance(values, list) or any(type(value) not in kinds for value in values):
            raise self.error(
                key, f"`{key}` takes a list of {' or '.join(map(_KINDS.__getitem__, kinds))}"
            )
        return tuple(value.strip() if isinstance(value, str) else value for value in values)

    def table(self, key: str) -> ModelTable:
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            raise self.error(key, f"`{key}` takes a table")
        return ModelTable(
            values, self._path, self._lines, self._find(key, self._start) or self._start
        )

    def tables(self, key: str) -> list[ModelTable]:
        found, start = [], self._start
        for values in self.items(key, dict):
            start = self._find(key, start) or start
            found.append(ModelTable(values, self._path, self._lines, start))
        return found

    def error(self, key: str, message: str) -> PcspError:
        return PcspError(message, Location(self._path, self._find(key, self._start) or self._start))

    def _find(self, key: str, start: int) -> int:
        for number, line in enumerate(self._lines[start:], start + 1):
            if line.partition("=")[0].strip(" \t\"'[]").rpartition(".")[2] == key:
                return number
        return 0
