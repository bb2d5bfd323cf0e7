"""Evaluates expressions on one path. A test, or a call, may split that path in several."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import Expr, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint import facts, feasibility, values
from sdcc_pcsp.lint.banking import Banking
from sdcc_pcsp.lint.constants import fixed_values
from sdcc_pcsp.lint.frames import Frame, Outcomes
from sdcc_pcsp.lint.operators import operate
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import MOST_OUTCOMES, PathState, fewer
from sdcc_pcsp.lint.values import NOT_ZERO, ZERO, Address, Range, Term, Value, Var
from sdcc_pcsp.target.windows import Label, Visibility

Call = Callable[[Frame, PathState, Expr, Sequence[Value]], Outcomes]
_FOLDED = (Op.UNARY, Op.BINARY, Op.CAST)
_BANK_OF = "__bank_"  # the address of GBDK's `__bank_x` is the number of the bank that holds x


class Referent(NamedTuple):
    """What an lvalue designates, as far as one path knows."""

    key: Value = None  # under which its contents are known
    place: Visibility | None = None
    parameter: int | None = None


class Interpreter:
    def __init__(self, frame: Frame, pre: PreAnalysis, banking: Banking, call: Call) -> None:
        self._frame, self._pre, self._banking, self._call = frame, pre, banking, call
        self._file = frame.routine.file
        self._selects = frame.routine.selects

    def split(self, test: Expr, state: PathState) -> tuple[list[PathState], list[PathState]]:
        """The states in which a test is true, and those in which it is false."""
        if test.op is Op.UNARY and test.text == "!":
            no, yes = self.split(test.operands[0], state)
            return yes, no
        yes, no = [], []
        if test.op is Op.LOGICAL:
            first = self.split(test.operands[0], state)
            (no if test.text == "&&" else yes).extend(first[test.text == "&&"])
            for each in fewer(first[test.text == "||"]):
                second = self.split(test.operands[1], each)
                yes += second[0]
                no += second[1]
            return yes, no
        for each, value in self.value(test, state):
            for allowed, found in ((NOT_ZERO, yes), (ZERO, no)):
                if (known := feasibility.assume(value, allowed, each.facts)) is not None:
                    found.append(each.knowing(known))
        return yes, no

    def value(self, node: Expr, state: PathState) -> Outcomes:
        op, operands = node.op, node.operands
        if op is Op.LITERAL or op is Op.CONSTANT or (node.value is not None and op in _FOLDED):
            return [(state, node.value)]
        if op is Op.LOAD:
            return [
                o
                for s, referent in self._locate(operands[0], state)
                for o in self._load(node, referent, s)
            ]
        if op is Op.ASSIGN or op is Op.INCREMENT:
            return self._assign(node, state)
        if op is Op.ADDRESS:
            return [
                (s, self._address(operands[0], referent))
                for s, referent in self._locate(operands[0], state)
            ]
        if op is Op.LOGICAL:
            yes, no = self.split(node, state)
            return [*((s, 1) for s in yes), *((s, 0) for s in no)]
        if op is Op.CONDITIONAL:
            arms = zip(self.split(operands[0], state), operands[1:], strict=True)
            return [o for states, arm in arms for s in states for o in self.value(arm, s)]
        if op is Op.ASSEMBLY:
            lost = self._selects[node].disturbs + self._selects[node].opaque
            state = self._banking.lose(state.knowing({}), lost) if lost else state
            return [(self._banking.settle(self._frame, state, None), None)]
        if op is not Op.CALL:
            return [(s, operate(node, found)) for s, found in self._operands(node, state)]
        outcomes: Outcomes = []
        for s, found in self._operands(node, state):
            if node in self._selects:
                outcomes.append(
                    (self._banking.select(self._frame, s, self._selects[node], found[1]), None)
                )
            else:
                outcomes += self._call(self._frame, s, node, found)
        return outcomes

    def _operands(self, parent: Expr, state: PathState) -> list[tuple[PathState, list[Value]]]:
        """Their values come in the order of the text, whichever was evaluated first."""
        found: list[tuple[PathState, dict[Expr, Value]]] = [(state, {})]
        for node in parent.in_evaluation_order():
            found = [
                (s, known | {node: v})
                for each, known in found
                for s, v in self._operand(node, each)
            ]
            if len(found) > MOST_OUTCOMES:
                found = [(s, {}) for s in fewer([s for s, _ in found])]
        return [(s, [known.get(node) for node in parent.operands]) for s, known in found]

    def _operand(self, node: Expr, state: PathState) -> Outcomes:
        """A function that is called stands for its address, even behind `*`."""
        if node.type.shape is Shape.FUNCTION:
            return (
                [(state, self._address(node, Referent()))]
                if node.symbol
                else self.value(node.operands[0], state)
            )
        return self.value(node, state)

    def _locate(self, node: Expr, state: PathState) -> list[tuple[PathState, Referent]]:
        pre = self._pre
        if node.symbol:
            if node.type.shape is Shape.FUNCTION:
                return [(state, Referent())]
            found = pre.program.object(self._file, node.symbol)
            return [
                (
                    state,
                    Referent(found.var if found.var.tracked else None, pre.areas.of_object(found)),
                )
            ]
        if node.op is Op.STRING:
            function = self._frame.routine.function
            place = None if function.symbol.inline else pre.areas.of_string(self._file, function)
            return [(state, Referent(None, place))]
        if node.op is Op.MEMBER:
            field, tag = pre.program.field(node.text), node.operands[0].type.tag
            plain = field.tracked and not (tag and tag.keyword == "union")
            return [
                (s, referent._replace(key=values.term(".", referent.key, field) if plain else None))
                for s, referent in self._locate(node.operands[0], state)
            ]
        if node.op is not Op.DEREF:
            return [(s, Referent()) for s, _ in self.value(node, state)]
        return [(s, self._through(node, *found)) for s, found in self._operands(node, state)]

    def _through(self, node: Expr, pointer: Value, index: Value = 0) -> Referent:
        if not isinstance(pointer, Address):
            anywhere = (
                values.term("[]", pointer, self._pre.pointed) if self._pre.pointed.tracked else None
            )
            return Referent(values.term("[]", anywhere, index))
        key = pointer.target if isinstance(pointer.target, Var | Term) else None
        return Referent(
            key if index == 0 else values.term("[]", key, index), pointer.place, pointer.parameter
        )

    def _address(self, node: Expr, referent: Referent) -> Value:
        program, symbol = self._pre.program, node.symbol
        if symbol and node.type.shape is Shape.FUNCTION:
            routine = program.routine(self._file, symbol)
            return Address(None, routine) if routine else None
        if symbol and symbol.name.startswith(_BANK_OF):
            name = symbol.name.removeprefix(_BANK_OF)
            owner = program.routine_named(self._file, f"__func_{name}") or program.object_named(
                self._file, name
            )
            bank = owner.place.sole_bank if owner and owner.place else None
            return bank if isinstance(bank, int | Label) else None
        key = referent.key if isinstance(referent.key, Var) else None
        return Address(referent.place, key, referent.parameter) if referent.place or key else None

    def _touch(self, lvalue: Expr, referent: Referent, state: PathState) -> PathState:
        if lvalue.type.space:  # the compile selects here, and we are not told which window
            return self._banking.settle(
                self._frame, self._banking.lose(state, self._banking.cells), None
            )
        if referent.place is None:
            return state
        root = root_of(lvalue)
        what = root.symbol.name if root.symbol else self._file.unit.quote(root)
        return self._banking.access(
            self._frame, state, referent.place, root, what, referent.parameter
        )

    def _load(self, node: Expr, referent: Referent, state: PathState) -> Outcomes:
        lvalue = node.operands[0]
        state = self._touch(lvalue, referent, state)
        fixed = fixed_values(self._pre, self._file, lvalue, lambda index: self._range(index, state))
        if len(fixed) == 1 and fixed[0] is not None:
            return [(state, facts.convert(fixed[0], node.type))]
        if any(isinstance(each, Address) and isinstance(each.target, Routine) for each in fixed):
            return [(state, each) for each in fixed if each != 0]
        return [(state, self._contents(lvalue, referent, state))]

    def _range(self, index: Expr, state: PathState) -> Range:
        pure = all(part.op not in (Op.ASSIGN, Op.INCREMENT, Op.CALL) for part in index.walk())
        found = self.value(index, state) if pure else []
        return facts.range_of(found[0][1] if len(found) == 1 else None, state.facts)

    def _contents(self, lvalue: Expr, referent: Referent, state: PathState) -> Value:
        symbol = lvalue.symbol
        if not (symbol and symbol.storage is Storage.AUTO) and (
            effect := self._pre.device.register_effect(lvalue)
        ):
            return self._banking.read(state, effect.selects)
        return (
            facts.resolve(referent.key, state.facts)
            if self._is_steady(lvalue, referent.key)
            else None
        )

    def _is_steady(self, lvalue: Expr, key: Value) -> bool:
        """Whether it holds what was last stored or seen. A handler is taken to be undisturbed."""
        if key is None or not lvalue.type.is_scalar:
            return False
        enable, root = self._pre.enable, root_of(lvalue).symbol
        if root.is_register if root else lvalue.type.volatile:
            return enable is not None and key is enable.var
        var = key if isinstance(key, Var) else self._pre.changed_by(self._file, lvalue)
        return not var.shared or (self._frame.in_handler and not var.local)

    def _assign(self, node: Expr, state: PathState) -> Outcomes:
        target, sign, outcomes = node.operands[0], node.text.lstrip("p")[:-1], []
        is_assignment = node.op is Op.ASSIGN
        for each, referent in self._locate(target, state):
            for s, given in self.value(node.operands[1], each) if is_assignment else [(each, 1)]:
                s = self._touch(target, referent, s)
                old = self._contents(target, referent, s) if sign else None
                working = node.type if node.type.shape is Shape.POINTER else types.LLONG
                new = facts.convert(
                    values.arithmetic(sign, old, given, working) if sign else given, target.type
                )
                after = self._store(node, referent, new, s)
                result = old if node.text[0] == "p" else new
                if values.variables_of(result):
                    result = self._contents(target, referent, after)
                    if node.text[0] == "p":
                        undone = values.arithmetic("+" if sign == "-" else "-", result, 1, working)
                        result = facts.convert(undone, target.type)
                outcomes.append((after, result))
        return outcomes

    def _store(self, node: Expr, referent: Referent, value: Value, state: PathState) -> PathState:
        pre, banking, target = self._pre, self._banking, node.operands[0]
        if node in self._selects:
            return banking.select(self._frame, state, self._selects[node], value)
        if pre.banked_memory and is_device(target):
            state = banking.store_to_device(self._frame, state, value)
        key, changed = referent.key, {pre.changed_by(self._file, target)}
        steady = self._is_steady(target, key)
        if pre.enable and pre.holds_enable(target):
            key, changed, steady = pre.enable.var, {pre.enable.var}, pre.enable.var.tracked
            value = (
                value >> ((pre.enable.symbol.value or 0) & 7) & 1
                if isinstance(value, int)
                else None
            )
        elif isinstance(key, Var):
            changed = {key, pre.pointed} if key.exposed else {key}
        elif pre.pointed in changed:
            changed |= pre.exposed
        if any(var.tracked for var in changed):
            moved = (
                isinstance(key, Term)
                and not changed.isdisjoint(values.variables_of(key.right))
                and key.sign == "[]"
            )
            state = state.knowing(
                facts.store(key if steady and not moved else None, value, changed, state.facts)
            )
        if pre.enable and key is pre.enable.var:
            banking.expose(self._frame, state)
        return state

    def declare(self, symbol: Symbol, value: Value, state: PathState) -> PathState:
        var = self._pre.program.object(self._file, symbol).var
        if not var.tracked:
            return state
        value = None if var.shared else facts.convert(value, symbol.type)
        return state.knowing(facts.store(var, value, {var}, state.facts))
