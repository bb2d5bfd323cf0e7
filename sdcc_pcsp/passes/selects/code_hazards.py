"""What no routine in common code can make right, in a window that holds code."""

from pathlib import Path

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.call_graph import is_banked
from sdcc_pcsp.analysis.code_banks import COMMON, CodeBanks
from sdcc_pcsp.analysis.hand_selects import stored_name
from sdcc_pcsp.analysis.pointees import NOWHERE, Base, Pointee, Pointees, Unknown
from sdcc_pcsp.analysis.pointer_uses import takes_bank
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, parts_of
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.passes.selects.restoring import Restores
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank, names_in

_COPY = "copy the data to unbanked memory first"
_SDK_FOLDERS, _SDK_HEADERS = ("gb", "sms"), ("SMSlib.h",)


class CodeHazards:
    """Raises for what is surely wrong, and collects the rest in `notices`."""

    def __init__(self, accesses: Accesses, target: Target, window: str) -> None:
        self._accesses, self._target, self._window = accesses, target, window
        self._unit, self._code, self._events = accesses.unit, accesses.code, accesses.events[window]
        self._tokens = accesses.unit.tokens
        self._told: set[str] = set()
        self.notices: list[Notice] = []

    def check_file(self) -> None:
        self._check_selects()
        self._check_hand_selects()
        self._check_banked_calls()
        self._check_shared_pointers()
        self._check_globals()

    def _check_shared_pointers(self) -> None:
        """A file's own constants name no bank, so the link cannot tell that it passes some."""
        banks, memory = self._accesses.pointer_banks[self._window], self._events.points_to.memory
        for use in (use for use in banks.uses if use.function in self._events.serving_banks):
            need = banks.needs.get(use.node)
            pointees = memory.concrete(NOWHERE.union(*banks.pointers(use).values()))
            bases = (each.base for each in pointees if not each.space)
            is_open = any(
                not base.beside if isinstance(base, Unknown) else self._is_others_constant(base)
                for base in bases
            )
            if need in self._code.sure and is_open and (origins := self._describe(pointees)):
                self._report(
                    "warning",
                    use.node.first,
                    f"'{self._unit.quote(use.node)}' gets the bank of {origins}, which is wrong if"
                    " it leads to a constant of another file in its own code bank; give the"
                    " pointer's type its bank, or keep it from other files",
                )

    def _is_others_constant(self, base: Base) -> bool:
        return isinstance(base, Symbol) and not base.defined and self._code.may_hold(base)

    def _check_globals(self) -> None:
        """Other files take a pointer that they read from a code bank to lead into the same.

        One that they read elsewhere would have had the bank that we put back.
        """
        origins, memory = self._accesses.origins, self._events.points_to.memory
        stored = (root_of(n.operands[0]).symbol for n in self._unit.nodes() if n.op is Op.ASSIGN)
        defined = (each.symbol for own in self._unit.statics for each in own.declarators)
        for symbol in dict.fromkeys((*defined, *stored)):
            if symbol is None or symbol.storage is not Storage.EXTERN:
                continue
            if all(part.shape is not Shape.POINTER for _, part in parts_of(symbol.type)):
                continue
            held = frozenset(each for each in memory.contents([Pointee(symbol)]) if not each.space)
            others = origins.by_bank(held, self._window).keys() & self._code.banks
            bank = self._accesses.spaces.bank_of(symbol.type.space)
            if bank and bank in self._code.sure:
                others = origins.by_bank(held, self._window).keys() - {bank}
                remedy = "define it in a file of its own bank, or of common code"
            else:
                others -= {origins.resident}
                remedy = "give its type that bank, or make it static"
            if others:
                problem = f"'{symbol.name}' points into {min(others).name}"
                message = f"{problem}, where other files will not look; {remedy}"
                self._report("warning", symbol.token, message)

    def _check_hand_selects(self) -> None:
        code = self._code
        is_running = code.segments.code and self._window in code.trampolined
        functions = self._unit.functions.values() if is_running else ()
        for function in filter(self._events.runs_in_window, functions):
            for node in filter(self._selects_another, function.nodes):
                problem = f"'{self._unit.quote(node)}' switches {function.name}() out"
                self._report("warning", node.first, f"{problem}; select from common code")

    def _selects_another(self, node: Expr) -> bool:
        """Than the bank of the file's code."""
        code, spaces = self._code, self._accesses.spaces
        if bank := spaces.by_selector.get(node.callee.name if node.callee else ""):
            return bank.window == self._window and bank in code.sure - {code.resident[bank.window]}
        effect = spaces.device.register_effect(node.operands[0]) if node.op is Op.ASSIGN else None
        return any(
            node.operands[1].value != cell.window.bank_of_area(code.segments.code)
            for cell in (effect.selects if effect and not effect.selects[1:] else ())
            if code.areas.get(cell) == code.segments.code
        )

    def _check_selects(self) -> None:
        needs = [(n, b) for n in self._unit.nodes() for b in self._accesses.needs(n)]
        for node, bank in (each for each in needs if each[1].window == self._window):
            symbol = self._unit.lookup(bank.selector)
            is_undone = symbol and is_banked(symbol, self._target) and not symbol.inline
            if symbol and is_undone and bank in self._code.sure:
                problem = f"a banked call of {symbol.name}() undoes its select as it returns"
                raise self._tokens.error(symbol.token, f"{problem}; declare it __nonbanked")
            if node.type.shape is Shape.RECORD and self._code.is_hidden_from_library(bank):
                problem = f"--model-huge would copy this struct with {bank.name} switched out"
                raise self._tokens.error(
                    node.first, f"{problem}; assign it in a statement of its own"
                )

    def _check_banked_calls(self) -> None:
        for call in self._accesses.points_to.arguments:
            is_far = self._events.switches_in(call) and not self._unit.callee(call)
            if is_far and (origins := self._describe(self._pointers(call))):
                name = self._unit.quote(call.operands[0])
                problem = f"{name}() runs from a code bank, so it cannot read {origins}"
                if library.is_known(name):
                    raise self._tokens.error(call.first, f"{problem}; {_COPY}")
                remedy = "unless that is its own bank; give the parameter's type its bank"
                self._report("warning", call.first, f"{problem} through a plain pointer {remedy}")

    def check_result(self, function: Function) -> None:
        """Of a function that puts the bank back: other files cannot follow what it gives them."""
        symbol, result = function.symbol, function.symbol.type.inner
        left = self._accesses.points_to.memory.left_for_others[function]
        if origins := self._describe(frozenset(each for each in left if not each.is_typed)):
            self._report(
                "warning",
                symbol.token,
                f"{function.name}() stores a plain pointer to {origins} for another file, but puts"
                " its caller's code bank back; give that pointer's type its bank",
            )
        if symbol.storage is Storage.STATIC or result.shape is not Shape.POINTER:
            return
        origins = self._describe(self._accesses.points_to.memory.get(function))
        if origins and not result.pointee_space:
            self._report(
                "warning",
                symbol.token,
                f"{function.name}() returns a plain pointer to {origins}, but puts its caller's"
                " code bank back, so other files cannot read it; give the result's type its bank",
            )

    def check_shadow_is_kept(self, function: Function, restores: Restores) -> None:
        """A select by hand that leaves the shadow alone is undone by a restore from it."""
        device, read = self._accesses.spaces.device, names_in(" ".join(r.read for r in restores))
        stores = [node for node in function.nodes if self._stores_a_bank(node)]
        for shadow in {cell.window.shadow for cell in device.cells}.intersection(read):
            if stores and shadow not in map(stored_name, function.nodes):
                problem = f"'{self._unit.quote(stores[0])}' leaves {shadow} as it is"
                remedy = "which tells us the bank to put back after an access; set it too"
                self._report("warning", stores[0].first, f"{problem}, {remedy}")

    def _stores_a_bank(self, node: Expr) -> bool:
        device = self._accesses.spaces.device
        effect = device.register_effect(node.operands[0]) if node.op is Op.ASSIGN else None
        return bool(effect and effect.selects) and self._events.selects_by_hand(node)

    def check_routed(self, node: Expr, bank: Bank) -> None:
        """All that a routed call runs has to be in common code."""
        if node.op is not Op.CALL:
            return
        points_to, name = self._accesses.points_to, self._unit.quote(node.operands[0])
        passed = (each.base for each in points_to.memory.concrete(self._pointers(node)))
        symbols = [*points_to.callees[node], *(s for s in passed if isinstance(s, Symbol))]
        hooks = library.HOOKS.get(name, ())
        bodies = filter(None, map(self._unit.functions.get, [*hooks, *(s.name for s in symbols)]))
        for function in self._events.graph.reached(*bodies):
            if self._events.runs_in_window(function) and not is_banked(
                function.symbol, self._target
            ):
                raise self._tokens.error(
                    node.first,
                    f"{name}() gets a pointer into {bank.name}, which hides {function.name}() from"
                    f" it; {_COPY}",
                )
        body = self._events.body_of(node)
        if body and (part := self._events.needing_callers_bank(body)):
            problem = (
                f"{name}() runs under {bank.name} for its argument, which hides its caller's bank"
                f" from '{self._unit.quote(part)}' ({self._tokens.location(part.first)}); {_COPY}"
            )
            self._report("warning" if part.op is Op.CALL else "error", node.first, problem)
        may_be_banked = self._window in self._code.resident or (
            node.callee is None and points_to.may_call_others(node)
        )
        is_in_view = self.is_in_common(node) or self._is_of_the_sdk(node.callee)
        if may_be_banked and name not in self._told and not is_in_view:
            self._told.add(name)
            self._report(
                "warning",
                node.first,
                f"{name}() is called with {bank.name} in the window, so it must be in common code;"
                " declare it __nonbanked if it is, or else give its parameter's type the bank",
            )

    def cannot_restore(self, function: Function, node: Expr, bank: Bank) -> None:
        """An error where banked code is known to be there, and a remark where it only may be."""
        code, cell = self._code, self._code.windows[self._window][0]
        name, shadow = cell.window.name, cell.window.shadow
        remedy = f"give window '{name}' a `read` and a `write` in a bank model (--pcsp-model)"
        if shadow and not self._unit.lookup(shadow):
            remedy = f"declare {shadow}, which tells the bank in force, or {remedy}"
        whose = "its own" if self._events.runs_in_window(function) else "a banked caller's"
        message = (
            f"'{self._unit.quote(node)}' selects {bank.name}, and {function.name}() cannot bring"
            f" {whose} code bank back; {remedy}"
        )
        is_resident = self._window in code.resident
        is_modelled = cell.model not in self._accesses.spaces.detected
        if bank in code.sure and (is_resident or is_modelled or "__banked" in self._tokens.values):
            raise self._tokens.error(node.first, message)
        if "" not in self._told and (is_resident or bank in code.sure):
            self._told.add("")
            doubt = "if its selector changes the code bank: " * (bank not in code.sure)
            self._report("warning" if is_resident else "note", node.first, doubt + message)

    def is_in_common(self, call: Expr) -> bool:
        """Or in view for another reason: behind a trampoline, or beside the pointer to it."""
        callee = call.callee
        if callee is None:
            targets = self._accesses.points_to.other_targets(call)
            return bool(self._accesses.origins.by_bank(targets, self._window))
        is_placed = callee.has("__nonbanked") or is_banked(callee, self._target)
        return is_placed or bool(self._unit.callee(call)) or library.is_known(callee.name)

    def _is_of_the_sdk(self, callee: Symbol | None) -> bool:
        """Whether it is declared beside the mapper, in the folder of a library for this machine."""
        windows = (cell.window for cell in self._code.windows[self._window])
        names = (each for window in windows for each in window.registers if isinstance(each, str))
        mappers = [self._header(symbol) for symbol in map(self._unit.lookup, names) if symbol]
        own = Path(self._tokens.source).resolve().parent
        folders = {each.parent for each in mappers if _is_in_a_library(each)} - {own}
        return callee is not None and self._header(callee).parent in folders

    def _header(self, symbol: Symbol) -> Path:
        return Path(self._tokens.location(symbol.token).file).resolve()

    def _pointers(self, call: Expr) -> Pointees:
        """All that its arguments lead to, but for those whose parameters name their bank."""
        given = enumerate(self._accesses.points_to.arguments[call])
        return NOWHERE.union(
            *(
                value
                for position, value in given
                if call.operands[position + 1].type.shape in (Shape.POINTER, Shape.FUNCTION)
                if not takes_bank(call, position)
            )
        )

    def _describe(self, pointees: Pointees) -> str:
        """The objects among them that lie in code banks; "" if none do."""
        origins = self._accesses.origins
        banks = origins.sure(pointees, self._window)
        return origins.describe({b: own for b, own in banks.items() if b in self._code.sure}, "or")

    def _report(self, severity: str, token: int, message: str) -> None:
        self.notices.append(Notice(severity, message, self._tokens.location(token)))


def _is_in_a_library(header: Path) -> bool:
    """As in `gb/gb.h`, `sms/hardware.h` and `SMSlib/src/SMSlib.h`, and unlike `include/hw.h`."""
    return header.parent.name in _SDK_FOLDERS or header.name in _SDK_HEADERS


def require_code_in_view(placement: Placement, code: CodeBanks) -> None:
    """No select may be left where nothing undoes it before banked code runs again.

    Nor may a routine of ours be left without the select that it is for.
    """
    for placed in placement.functions:
        function = placed.function
        if function.name.startswith(COMMON) and code.banks.isdisjoint(
            s.bank for s in placed.selects
        ):
            problem = (
                "the bank of a pointer is lost on the way to common code; give its type the bank"
            )
            raise placement.unit.tokens.error(function.first, problem)
        for select in (each for each in placed.selects if each.bank in code.sure):
            bank, runs_there = select.bank, code.runs_in(select.bank.window, function)
            if runs_there and bank == code.resident[bank.window]:
                continue
            if runs_there or (bank.window, function.name) in code.keepers.routed:
                whom = f"{function.name}()" if runs_there else f"the callers of {function.name}()"
                problem = f"selecting {bank.name} here would switch {whom} out"
                remedy = f"give the pointers that it uses in {bank.name} their bank, or {_COPY}"
                raise placement.unit.tokens.error(placed.token(select), f"{problem}; {remedy}")
