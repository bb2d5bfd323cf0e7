"""The source with the bank in force beside each line, for a terminal."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.explain.functions import FunctionReport
from sdcc_pcsp.report.explain.palette import Palette


def to_listing(reports: Sequence[FunctionReport], palette: Palette) -> Iterator[Text]:
    if not reports:
        yield Text("No function in this file touches a bank.")
    for number, report in enumerate(reports):
        heading = printable(f"{report.function}() in {report.file}: {report.summary}")
        yield Text("\n" * bool(number) + heading, "bold")
        yield from _lines(report, palette)


def _lines(report: FunctionReport, palette: Palette) -> Iterator[Text]:
    digits = len(str(report.lines[-1].number))
    width = max(len(" ".join(line.banks)) for line in report.lines)
    gutter = " " * (digits + width + 3) + "| "
    for line in report.lines:
        banks = Text(" ").join(Text(b, palette.style(b.split("+"))) for b in line.banks)
        banks.pad_right(width - len(banks))
        number = (f"{line.number:>{digits}}  ", "dim")
        yield Text.assemble(number, banks, " | ", printable(line.text))
        for note in line.notes:
            select = (f"^ select {note.bank}", f"bold {palette.style([note.bank])}")
            yield Text.assemble(gutter, select, printable(f" for {note.serves}: {note.cost}"))
            for cause in note.causes:
                reason = f"  because {cause.reason} (line {cause.location.line})"
                yield Text.assemble(gutter, printable(reason))
            if note.remedy:
                yield Text.assemble(gutter, (printable(f"    to remove it: {note.remedy}"), "dim"))
