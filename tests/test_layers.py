"""Imports point one way, in the order that docs/architecture.md gives."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sdcc_pcsp"


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def modules():
    """Each module below the top `__init__`, with the name of its package."""
    paths = [path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"]
    return [(Path(path.relative_to(PACKAGE).parts[0]).stem, path) for path in paths]


def test_imports_point_down():
    table = (ROOT / "docs" / "architecture.md").read_text().split("## Packages")[1].split("##")[0]
    cells = [row.split("|")[1] for row in table.splitlines() if row.startswith("|")]
    order = re.findall(r"`(\w+)`", " ".join(cells))
    assert {package for package, _ in modules()} == set(order)
    upward = {
        (str(path.relative_to(PACKAGE)), name)
        for package, path in modules()
        for name in imports_of(path)
        if name.startswith("sdcc_pcsp.") and name.split(".")[1] in order[: order.index(package)]
    }
    assert not upward


def test_only_the_driver_starts_processes():
    starting = re.compile(r"\bsubprocess\b|\bos\.(exec|posix_spawn|system|popen)")
    assert {package for package, path in modules() if starting.search(path.read_text())} == {
        "driver"
    }
