"""One HTML page that needs nothing else: no script, no font, no other file."""

import html
from collections.abc import Sequence

from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.explain.drawing import to_svg
from sdcc_pcsp.report.explain.functions import UNKNOWN, FunctionReport, Line, Note
from sdcc_pcsp.report.explain.palette import Palette
from sdcc_pcsp.report.explain.shapes import TreeNode

_STYLE = """
:root { color-scheme: light dark; --rule: #8886; --faint: #8881; }
body { font: 15px/1.45 system-ui, sans-serif; margin: 0 auto; max-width: 76rem; padding: 1rem; }
h2 { border-top: 1px solid var(--rule); margin: 2rem 0 0; padding-top: 1rem; }
h2 + p { margin-top: .2rem; }
nav a { margin-right: .8rem; }
code, .source, .tree, svg text { font: 12.5px/1.6 ui-monospace, Consolas, monospace; }
.scroll { overflow-x: auto; }
.source { border-collapse: collapse; width: 100%; }
.source td { padding: 0 .5rem; vertical-align: top; white-space: pre; }
.source td:first-child { opacity: .6; text-align: right; }
.source td:last-child { width: 100%; }
.chip { border-radius: 4px; color: #000; margin-right: 2px; padding: 0 .35em; }
.source td.note { background: var(--faint); border-left: 3px solid var(--rule);
  font: 14px/1.45 system-ui, sans-serif; padding: .3rem .6rem; white-space: normal; }
.note ul { margin: .2rem 0; padding-left: 1.2rem; }
.views { display: flex; flex-wrap: wrap; gap: 0 2.5rem; }
.views > div { max-width: 100%; }
.tree, .tree ul { list-style: none; margin: 0; padding-left: 0; white-space: nowrap; }
.tree ul { border-left: 1px solid var(--rule); margin-left: .3rem; padding-left: 1rem; }
summary { cursor: pointer; font-weight: bold; }
svg rect { stroke: #777; } svg .select rect { stroke: CanvasText; stroke-width: 2.5; }
svg .select text { font-weight: bold; } svg text { fill: #000; }
svg .bank { opacity: .7; text-anchor: end; }
.jump { fill: none; stroke: #888; stroke-width: 1.2; } .head { fill: #888; }
"""


def to_html(source: str, reports: Sequence[FunctionReport], palette: Palette) -> str:
    title = f"Bank selects in {_text(source)}"
    legend = "".join(_chip(bank, [bank], palette) for bank in [*palette.banks, UNKNOWN])
    links = "".join(f'<a href="#f{n}">{_text(s.function)}()</a> ' for n, s in enumerate(reports))
    sections = [_section(number, report, palette) for number, report in enumerate(reports)]
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            f"<p>{legend} ({UNKNOWN} is a bank that is not known.)</p><nav>{links}</nav>",
            *(sections or ["<p>No function in this file touches a bank.</p>"]),
            "</body></html>\n",
        ]
    )


def _text(text: str) -> str:
    return html.escape(printable(text))


def _chip(text: str, banks: Sequence[str], palette: Palette) -> str:
    return f'<span class="chip" style="background:{palette.fill(banks)}">{_text(text)}</span>'


def _section(number: int, report: FunctionReport, palette: Palette) -> str:
    rows = "\n".join(_row(line, palette) for line in report.lines)
    graph = to_svg(report.boxes, palette, f"arrow{number}")
    return (
        f'<section><h2 id="f{number}">{_text(report.function)}()</h2>'
        f"<p>{_text(report.file)}: {_text(report.summary)}.</p>"
        f'<div class="scroll"><table class="source">{rows}</table></div><div class="views">'
        f'<div class="scroll"><h3>Control flow</h3>{graph}</div><div class="scroll">'
        f'<h3>SPL tree</h3><ul class="tree">{_branch(report.tree, palette)}</ul></div></div>'
        "</section>"
    )


def _row(line: Line, palette: Palette) -> str:
    banks = "".join(_chip(state, state.split("+"), palette) for state in line.banks)
    row = f"<tr><td>{line.number}</td><td>{banks}</td><td>{_text(line.text)}</td></tr>"
    return row + "".join(
        f'<tr><td></td><td></td><td class="note">{_note(note, palette)}</td></tr>'
        for note in line.notes
    )


def _note(note: Note, palette: Palette) -> str:
    items = [f"Because {cause.reason} (line {cause.location.line})." for cause in note.causes]
    items += [f"To remove it: {note.remedy}."] * bool(note.remedy)
    causes = "".join(f"<li>{_text(item)}</li>" for item in items)
    bank = _chip(note.bank, [note.bank], palette)
    return f"<b>Select</b> {bank} for {_text(note.serves)}: {note.cost}.<ul>{causes}</ul>"


def _branch(branch: TreeNode, palette: Palette) -> str:
    if not branch.children:
        boxes = [_chip(box.text, box.banks, palette) for box in branch.boxes]
        return f"<li>{branch.kind} {'<br>'.join(boxes)}</li>"
    children = "".join([_branch(child, palette) for child in branch.children])
    return f"<li><details open><summary>{branch.kind}</summary><ul>{children}</ul></details></li>"
