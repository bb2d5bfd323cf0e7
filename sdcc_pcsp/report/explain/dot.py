"""The control-flow graphs for Graphviz."""

from collections.abc import Sequence

from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.explain.functions import UNKNOWN, FunctionReport
from sdcc_pcsp.report.explain.palette import Palette


def to_dot(reports: Sequence[FunctionReport], palette: Palette) -> str:
    lines = ["digraph banks {", '  node [shape=box, style=filled, fontname="monospace"];']
    for number, report in enumerate(reports):
        lines += [f"  subgraph cluster_{number} {{", f'    label="{_escape(report.function)}()";']
        for index, box in enumerate(report.boxes):
            label = f"{_escape(box.text)}\\n{_escape('+'.join(box.banks) or UNKNOWN)}"
            border = ", penwidth=3" if box.is_select else ""
            fill = palette.fill(box.banks)
            lines.append(f'    n{number}_{index} [label="{label}", fillcolor="{fill}"{border}];')
            lines += [f"    n{number}_{index} -> n{number}_{after};" for after in box.successors]
        lines.append("  }")
    return "\n".join([*lines, "}", ""])


def _escape(text: str) -> str:
    """Graphviz reads escapes and HTML entities even in a quoted label."""
    return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
