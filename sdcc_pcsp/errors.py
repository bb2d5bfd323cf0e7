"""The one family of exceptions, and the place in a user's file that they point at."""

from typing import NamedTuple


class Location(NamedTuple):
    """A line of a user's file. Line 0 stands for the file as a whole."""

    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class PcspError(Exception):
    """Something that the user can mend. It is shown as a message, never as a traceback."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class SourceError(PcspError):
    """C that we cannot compile safely. It may also be C that SDCC rejects."""


class Notice(NamedTuple):
    """A warning or a note that does not stop the build."""

    severity: str
    message: str
    location: Location
