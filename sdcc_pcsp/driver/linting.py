"""Runs the lint on the files of a project."""

import gc
from collections.abc import Iterable, Sequence

from sdcc_pcsp.driver.project import Job, open_all
from sdcc_pcsp.driver.sources import Source
from sdcc_pcsp.lint import LintResult, lint
from sdcc_pcsp.lint.program import TranslationUnit
from sdcc_pcsp.target.device import load_models


def lint_jobs(jobs: Sequence[Job], rules: Iterable[str]) -> tuple[list[Source], LintResult]:
    # The trees of a whole program stay alive to the end, so searching them for garbage is wasted.
    gc.disable()
    try:
        opened, files, names = [], [], dict[str, None]()
        for source in open_all(jobs, "Checking"):
            opened.append(source)
            unit = source.parse_noting_gaps("not checked")
            files.append(TranslationUnit(unit, source.target))
            names |= dict.fromkeys(source.settings.models)
        return opened, lint(files, load_models(list(names)), frozenset(rules))
    finally:
        gc.freeze()
        gc.enable()
