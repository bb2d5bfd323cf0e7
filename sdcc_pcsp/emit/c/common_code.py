"""Writes the routines that reach a bank from common code, and put the code bank back.

    out = table[i];        out = common0(&table[i]);

    static char common0(CODE_3 const char *p) { was = BANK; value = *p; BANK = was; return value; }

They get their selects like any other function, and the assembly stage moves them out of the file's
bank.
"""

from functools import partial
from typing import NamedTuple

from sdcc_pcsp.analysis.code_banks import COMMON, Keepers
from sdcc_pcsp.analysis.reentrancy import obstacle_to_reentrancy
from sdcc_pcsp.emit.c import guards
from sdcc_pcsp.emit.c.addresses import address_of, cast_to, whole
from sdcc_pcsp.emit.c.declarations import Declarations, tags_of
from sdcc_pcsp.emit.c.guards import VALUE
from sdcc_pcsp.emit.c.reentrancy import reentrant_patches
from sdcc_pcsp.emit.c.routines import Routines
from sdcc_pcsp.emit.c.text import Patch, Piece, write
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.temporaries import holder
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Unit
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.passes.selects.code_windows import RestorePlan, Routed
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank

Argument = tuple[Type, list[Piece]]


class _Action(NamedTuple):
    """What a routine does, as C in which `$0`, `$1` and so on are its arguments."""

    expression: str
    arguments: list[Argument]
    opening: str = ""  # statements that run before it selects


def through_common_code(
    unit: Unit, plan: RestorePlan, target: Target
) -> tuple[str | None, Keepers]:
    """The new text, if anything changes, and how the functions in it keep the bank."""
    router = _Router(unit, plan, target)
    patches = [patch for function in unit.functions.values() for patch in router.patches(function)]
    for function, restores in plan.guarded.items():
        patches += guards.guard(function, restores, unit, router.declarations)
    static = (f for f in plan.guarded if target.has_static_locals(f.symbol))
    movable = [f for f in static if not obstacle_to_reentrancy(f, unit, target)]
    patches += reentrant_patches(unit.tokens, movable)
    text = write(unit.tokens, router.declarations.patches() + patches) if patches else None
    restoring = frozenset({*router.routines.names, *(function.name for function in plan.guarded)})
    return text, Keepers(restoring, frozenset(plan.unguarded), frozenset(plan.guarded_in))


class _Router:
    def __init__(self, unit: Unit, plan: RestorePlan, target: Target) -> None:
        self._unit, self._tokens, self._routed = unit, unit.tokens, plan.routed
        self._target = target
        self.declarations = Declarations(unit.tokens)
        self.routines = Routines(COMMON, unit.tokens, target, is_near=True)

    def patches(self, function: Function) -> list[Patch]:
        discarded = {expr for statement in function.statements for expr in statement.discarded()}
        patches, copied = [], set()
        for node in function.nodes:
            is_copy = node.op is Op.ASSIGN and node.type.shape is Shape.RECORD
            source = node.operands[1] if is_copy and node.operands[1].op is Op.LOAD else None
            parts = [self._routed[each] for each in (node, source) if each and each in self._routed]
            if not parts or node in copied:
                continue
            restores = dict.fromkeys(restore for part in parts for restore in part.restores)
            routed = parts[0]._replace(restores=tuple(restores))
            if source:
                copied.add(source)
                action = self._copy(node, source)
            else:
                action = self._call(node) if node.op is Op.CALL else self._access(node)
            name = self._routine(node, routed, action, is_used=node not in discarded)
            pieces: list[Piece] = [f" {name}("]
            for number, (_, value) in enumerate(action.arguments):
                pieces += [", " * bool(number), *value]
            patches.append(Patch(node.first, node.last, [*pieces, ")"]))
        return patches + self.routines.define_before(function)

    def _copy(self, store: Expr, load: Expr) -> _Action:
        """A struct that is not routed itself may lie in the caller's bank, so it is read first."""
        arguments = [self._address(store), self._address(load)]
        if load in self._routed:
            return _Action("*$0 = *$1", arguments)
        held = self.declarations.declare(holder(load), "$held", load.first)
        return _Action("*$0 = $held", arguments, f"{held}; $held = *$1; {BARRIER}(); ")

    def _access(self, node: Expr) -> _Action:
        lvalue, arguments = node.operands[0], [self._address(node)]
        place = "(*$0)" if lvalue.type.bits is None else f"$0->{lvalue.text}"
        if node.op is Op.LOAD:
            return _Action(place, arguments)
        if node.op is Op.INCREMENT:
            is_postfix = node.text[0] == "p"
            return _Action(place + node.text[1:] if is_postfix else node.text + place, arguments)
        value = node.operands[1]
        own = holder(node if node.text == "=" else value)
        return _Action(f"{place} {node.text} $1", [*arguments, (own, whole(value, self._tokens))])

    def _address(self, access: Expr) -> Argument:
        """A bit-field has none, so its struct stands in."""
        lvalue = access.operands[0]
        lvalue = lvalue if lvalue.type.bits is None else lvalue.operands[0]
        own = lvalue.type._replace(tag=None) if lvalue.type.shape is Shape.INTEGER else lvalue.type
        routed = self._routed.get(access)
        pointer = self._into(types.pointer_to(own), routed.banks[0] if routed else None)
        return pointer, [self._cast(pointer, access), *address_of(lvalue, self._tokens)]

    def _call(self, call: Expr) -> _Action:
        callee, *given = call.operands
        declared, banks = signature(callee).parameters or (), self._routed[call].banks
        arguments: list[Argument] = []
        passed = []
        for position, value in enumerate(given):
            own = declared[position].unqualified() if position < len(declared) else holder(value)
            typed = self._into(own, banks.get(position))
            cast = self._cast(typed, call) * (position in banks)
            arguments.append((typed, [cast, *whole(value, self._tokens)]))
            # SDCC does not promote a variable argument that is written as a cast.
            is_cast = position in banks if position < len(declared) else value.op is Op.CAST
            passed.append(f"{self._cast(own, call) * is_cast}${position}")
        name = call.callee.name if call.callee else f"(*${len(arguments)})"
        pointer = (
            callee.type if callee.type.shape is Shape.POINTER else types.pointer_to(callee.type)
        )
        arguments += [] if call.callee else [(pointer, whole(callee, self._tokens))]
        return _Action(f"{name}({', '.join(passed)})", arguments)

    def _routine(self, node: Expr, routed: Routed, action: _Action, *, is_used: bool) -> str:
        """The name of one that does the action."""
        declare = partial(self.declarations.declare, near=node.first)
        result, given = (
            holder(node) if is_used else types.VOID,
            [own for own, _ in action.arguments],
        )
        self._require_file_scope(node, routed.function, [result, *given])
        if result.shape is Shape.RECORD and self._target.family == "mcs51":
            problem = (
                f"SDCC cannot return '{self._unit.quote(node)}' from our routine in common code"
            )
            raise self._tokens.error(node.first, f"{problem}; assign it in a statement of its own")
        declarator = f"@({', '.join(declare(own, f'${n}') for n, own in enumerate(given))})"
        head, typedef = declare(result, declarator), ""
        if not head.endswith(declarator):
            # SDCC takes the parameters of a function pointer that is returned for the routine's.
            head, typedef = f"@_result {declarator}", f"typedef {declare(result, '@_result')}; "
        opening, put_back = (
            guards.save(routed.restores),
            guards.restore_after_loads(routed.restores),
        )
        body = f"{opening}{action.opening}{action.expression}; {put_back}"
        if result.shape is not Shape.VOID:
            body = f"{opening}{declare(result, VALUE)}; {action.opening}"
            body += f"{VALUE} = {action.expression}; {put_back} return {VALUE};"
        # Points-to analysis would mix up the pointers that one routine handled for several callers.
        is_shared = bool(routed.banks and (node.callee or node.operands[0].type.is_arithmetic))
        return self.routines.add(head, body, routed.function, typedef=typedef, is_shared=is_shared)

    def _require_file_scope(self, node: Expr, function: Function, used: list[Type]) -> None:
        declared = [tag.token for own in used for tag in tags_of(own)]
        if node.callee and not node.callee.name.startswith("__builtin_"):
            declared.append(node.callee.first_token)
        if any(token > function.first for token in declared):
            problem = f"'{self._unit.quote(node)}' has to run in common code"
            remedy = f"declare the types and the function that it names before {function.name}()"
            raise self._tokens.error(node.first, f"{problem}; {remedy}")

    def _into(self, pointer: Type, bank: Bank | None) -> Type:
        if bank is None or pointer.pointee_space:
            return pointer
        space = types.VOID._replace(space=self._unit.spaces[bank.name])
        return pointer._replace(target=pointer.inner.qualified_like(space))

    def _cast(self, to: Type, near: Expr) -> str:
        return cast_to(self.declarations.declare(to, "", near.first), self._target)
