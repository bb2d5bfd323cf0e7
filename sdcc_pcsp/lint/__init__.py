"""Finds banking faults in a program that selects by hand: `lint` is the whole of it."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from sdcc_pcsp.analysis.hand_selects import HandSelect
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Expr, Stmt
from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.findings import SEVERITIES, Finding
from sdcc_pcsp.lint.frames import Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.rules import DEFAULT_RULES, RULES, UNKNOWN_BANK
from sdcc_pcsp.lint.rules.redundant_select import selects_of
from sdcc_pcsp.lint.suppression import locate_and_sift
from sdcc_pcsp.lint.values import BankValue
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.windows import Model, Visibility

__all__ = ["LintResult", "TranslationUnit", "lint"]


@dataclass(frozen=True, eq=False)
class LintResult:
    """The findings, and what was learnt on the way to them.

    Banks are gathered over every run of a function. If it selects, one of those starts from
    `Mark.ENTRY`. The set is empty where no path leads, and in a function that neither needs a bank
    nor selects one. Unless `unknown-bank` is among the rules, functions that select nothing are
    also passed over wherever they cannot go wrong.
    """

    findings: list[Finding]
    suppressed: list[Finding]
    pre: PreAnalysis
    _record: Record

    @property
    def cells(self) -> list[Cell]:
        """The windows that are in use: those that something lies in, or that are selected."""
        pre = self.pre
        used = {p.cell for p in (*pre.device.symbols.values(), *pre.areas.places)}
        selects = (s for routine in self.routines for s in routine.selects.values())
        used |= {cell.index for select in selects for cell in select.cells}
        return [cell for cell in pre.device.cells if cell.index in used and not cell.is_shadow]

    @property
    def routines(self) -> list[Routine]:
        return self.pre.program.routines

    def selects(self, routine: Routine) -> list[HandSelect]:
        """The selects that are understood, in the order of the text."""
        return selects_of(routine, self.pre)

    def needs(self, access: Expr) -> set[Visibility]:
        """Of a call, or of the name or dereference at the root of an lvalue."""
        return self._record.needs.get(access, set())

    def before(self, point: Expr | Stmt, cell: Cell) -> set[BankValue]:
        """At an access, a select, a call or a return. A function's body stands for its end."""
        return {banks[cell.index] for banks in self._record.before.get(point, ())}

    def after(self, point: Expr, cell: Cell) -> set[BankValue]:
        """After a select or a call."""
        return {banks[cell.index] for banks in self._record.after.get(point, ())}


def lint(
    files: Sequence[TranslationUnit],
    models: Sequence[Model] = (),
    rules: Collection[str] = DEFAULT_RULES,
) -> LintResult:
    """`models` come before the shipped ones that the program switches on."""
    with deep_recursion(files[0].path):
        device = Device([file.unit for file in files], models)
        device.detect(file.target.port for file in files)
        analysis = Analysis(Program(files), device, thorough=UNKNOWN_BANK in rules)
        found = [
            finding._replace(rule=name)
            for name, rule in RULES.items()
            if name in rules
            for finding in rule.check(analysis)
        ]
    standing, suppressed = locate_and_sift(_in_order(found))
    return LintResult(standing, suppressed, analysis.pre, analysis.record)


def _in_order(findings: list[Finding]) -> list[Finding]:
    """By place, each once: a header's function is in every file that includes it."""
    gravest: dict[Hashable, Finding] = {}
    for f in sorted(findings, key=lambda f: SEVERITIES.index(f.severity)):
        gravest.setdefault((f.rule, f.location, f.subject, f.occurrence), f)
    faults = {(f.location, f.subject) for f in findings if f.rule != UNKNOWN_BANK}
    distinct = {
        (f.location, SEVERITIES.index(f.severity), f.rule, f.message): f
        for f in reversed(gravest.values())
        if f.rule != UNKNOWN_BANK or (f.location, f.subject) not in faults
    }
    return [distinct[key] for key in sorted(distinct)]
