"""The files of a program, linked: which function and which object each name stands for."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from sdcc_pcsp.analysis.aliasing import is_exposed
from sdcc_pcsp.analysis.call_graph import is_banked
from sdcc_pcsp.analysis.hand_selects import HandSelect
from sdcc_pcsp.errors import Location
from sdcc_pcsp.frontend.tree import Expr, Function, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.findings import Finding, TraceStep, finding_at
from sdcc_pcsp.lint.values import Var, bounds
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Visibility


@dataclass(frozen=True, eq=False)
class TranslationUnit:
    """One C file, with the target that it is compiled for."""

    unit: Unit
    target: Target

    @property
    def path(self) -> str:
        return self.unit.tokens.source

    def is_banked(self, function: Symbol) -> bool:
        """Whether a call from this file goes through SDCC's trampoline."""
        return is_banked(function, self.target) and not function.inline


@dataclass(eq=False)
class Routine:
    """A function of the linked program. The pre-analysis fills in the last four fields."""

    file: TranslationUnit
    function: Function
    place: Visibility | None = None  # of its code, if that can be switched out
    handler: bool = False
    result: Var = field(default_factory=lambda: Var("return"))
    selects: dict[Expr, HandSelect] = field(default_factory=dict)
    parameters: list[Var] = field(default_factory=list)
    assigned: set[Var] = field(default_factory=set)  # in its own body
    tested: set[Var] = field(default_factory=set)  # a branch or a select there depends on them

    @property
    def name(self) -> str:
        return self.function.name

    def location(self, token: int) -> Location:
        return self.file.unit.tokens.location(token)

    def finding(
        self, token: int, severity: str, message: str, path: tuple[TraceStep, ...] = ()
    ) -> Finding:
        return finding_at(self.file.unit.tokens, token, self.name, severity, message, path)


@dataclass(eq=False)
class Object:
    file: TranslationUnit
    symbol: Symbol
    var: Var
    init: Expr | None = None
    place: Visibility | None = None


_Defined = TypeVar("_Defined", Routine, Object)


class Program:
    def __init__(self, files: Sequence[TranslationUnit]) -> None:
        self.files = files
        self.routines: list[Routine] = []
        self._routines: dict[Symbol, Routine | None] = {}
        self._objects: dict[Symbol, Object] = {}
        self._public_routines: dict[str, list[Routine]] = defaultdict(list)
        self._public_objects: dict[str, list[Object]] = defaultdict(list)
        self._externs: dict[str, Var] = {}
        self._fields: dict[str, Var] = {}
        self.initialised: list[Object] = []
        for file in files:
            self._define(file)
        self.mains = self._public_routines["main"]

    def _define(self, file: TranslationUnit) -> None:
        for function in file.unit.functions.values():
            routine = Routine(file, function, handler=function.symbol.has("__interrupt"))
            self.routines.append(routine)
            self._routines[function.symbol] = routine
            if function.symbol.storage is Storage.EXTERN:
                self._public_routines[function.name].append(routine)
        for statement in file.unit.statics:
            for symbol, _, _, init, _ in statement.declarators:
                if init:
                    made = self._objects[symbol] = Object(file, symbol, self._var(symbol), init)
                    self.initialised.append(made)
                    if symbol.storage is Storage.EXTERN:
                        self._public_objects[symbol.name].append(made)

    def routine(self, file: TranslationUnit, symbol: Symbol) -> Routine | None:
        if symbol not in self._routines:
            self._routines[symbol] = self.routine_named(file, symbol.name)
        return self._routines[symbol]

    def routine_named(self, file: TranslationUnit, name: str) -> Routine | None:
        return _nearest(file, self._public_routines.get(name, ()))

    def object_named(self, file: TranslationUnit, name: str) -> Object | None:
        return _nearest(file, self._public_objects.get(name, ()))

    def object(self, file: TranslationUnit, symbol: Symbol) -> Object:
        if symbol not in self._objects:
            linked = symbol.storage is Storage.EXTERN and not symbol.defined
            found = self.object_named(file, symbol.name) if linked else None
            self._objects[symbol] = found or Object(file, symbol, self._var(symbol))
        made = self._objects[symbol]
        made.var.exposed |= is_exposed(symbol, sees_all_files=True)
        return made

    def field(self, name: str) -> Var:
        """Stands for every member of this name, as a store to one may be a store to any."""
        if name not in self._fields:
            self._fields[name] = Var(name)
        return self._fields[name]

    def _var(self, symbol: Symbol) -> Var:
        low, high, _ = bounds(symbol.type)
        local = symbol.storage is Storage.AUTO and (
            not symbol.address_taken or symbol.type.shape is Shape.ARRAY
        )
        made = Var(
            symbol.name,
            low,
            high,
            local,
            is_exposed(symbol, sees_all_files=True),
            symbol.type.volatile,
        )
        return (
            self._externs.setdefault(symbol.name, made)
            if symbol.storage is Storage.EXTERN
            else made
        )


def _nearest(file: TranslationUnit, candidates: Sequence[_Defined]) -> _Defined | None:
    """One build may make several programs. A name then means the nearest definition."""
    if len(candidates) < 2:
        return candidates[0] if candidates else None

    def closeness(candidate: _Defined) -> int:
        ours, theirs = (os.path.abspath(m.path).split(os.sep) for m in (file, candidate.file))
        return max(n for n in range(len(ours)) if ours[:n] == theirs[:n])

    first, second, *_ = sorted(candidates, key=closeness, reverse=True)
    return first if closeness(first) > closeness(second) else None
