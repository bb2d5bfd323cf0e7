"""`--pcsp-dump`: writes each stage of a compile to a text file."""

import os

from sdcc_pcsp.emit.asm.finishing import prepare_code
from sdcc_pcsp.pipeline import Translation
from sdcc_pcsp.report.explain import stages
from sdcc_pcsp.writing import write_atomically


def dump_stages(translation: Translation, stem: str, folder: str) -> None:
    """Beside the output, whose path less its suffix is `stem`, unless a folder is given."""
    if folder:
        os.makedirs(folder, exist_ok=True)
        stem = os.path.join(folder, os.path.basename(stem))
    placement = translation.placement
    # C is written as .i, so that no wildcard in a Makefile takes it for a source.
    contents: dict[str, str | bytes] = {
        "1-preprocessed.i": placement.unit.tokens.text.encode("latin-1"),
        "2-tree.txt": "\n".join([*stages.tree(placement.unit), ""]),
        "3-calls.txt": "\n".join([*stages.calls(placement), ""]),
        "4-graphs.txt": "\n".join([*stages.graphs(placement), ""]),
        "5-selects.txt": "\n".join([*stages.selects(placement), ""]),
        "6-rewritten.i": translation.rewritten.text.encode("latin-1"),
        "7-verdict.txt": "\n".join([*stages.verdict(translation.verdict), ""]),
        "8-compiled.i": prepare_code(translation.handoff).encode("latin-1"),
    }
    for name, content in contents.items():
        write_atomically(f"{stem}.pcsp.{name}", content)
