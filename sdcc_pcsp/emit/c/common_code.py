"""Writes the routines that reach a bank from common code, and put the code bank back.

    out = table[i];        out = common0(&table[i]);

    static char common0(CODE_3 const char *p) { was = BANK; value = *p; BANK = was; return value; }

They get their selects like any other function, and the assembly stage moves them out of the file's
bank.
"""

from sdcc_pcsp.analysis.code_banks import COMMON, Keepers
from sdcc_pcsp.emit.c import guards
from sdcc_pcsp.emit.c.addresses import address_of, whole
from sdcc_pcsp.emit.c.declarations import Declarations, tags_of
from sdcc_pcsp.emit.c.guards import VALUE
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


def through_common_code(
    unit: Unit, plan: RestorePlan, target: Target
) -> tuple[str | None, Keepers]:
    """The new text, if anything changes, and how the functions in it keep the bank."""
    router = _Router(unit, plan, target)
    patches = [patch for function in unit.functions.values() for patch in router.patches(function)]
    for function, restores in plan.guarded.items():
        patches += guards.guard(function, restores, unit, router.declarations)
    guarded = {function.name for function in plan.guarded}
    routed = frozenset(function.name for function in plan.unguarded) - guarded
    text = write(unit.tokens, router.declarations.patches() + patches) if patches else None
    return text, Keepers(frozenset({*router.routines.names, *guarded}), routed)


class _Router:
    def __init__(self, unit: Unit, plan: RestorePlan, target: Target) -> None:
        self._unit, self._tokens, self._routed = unit, unit.tokens, plan.routed
        self.declarations = Declarations(unit.tokens)
        self.routines = Routines(COMMON, unit.tokens, target, is_near=True)

    def patches(self, function: Function) -> list[Patch]:
        discarded = {expr for statement in function.statements for expr in statement.discarded()}
        patches, copied = [], set()
        for node in function.nodes:
            is_copy = node.op is Op.ASSIGN and node.type.shape is Shape.RECORD
            source = node.operands[1] if is_copy and node.operands[1].op is Op.LOAD else None
            routed = self._routed.get(node) or (source and self._routed.get(source))
            if not routed or node in copied:
                continue
            if source:
                copied.add(source)
                action, arguments = self._copy(node, source)
            else:
                action, arguments = self._call(node) if node.op is Op.CALL else self._access(node)
            result = types.VOID if node in discarded else holder(node)
            patches.append(self._patch(node, routed, action, arguments, result))
        return patches + self.routines.define_before(function)

    def _copy(self, store: Expr, load: Expr) -> tuple[str, list[Argument]]:
        """A struct that is not routed itself may lie in the caller's bank, so it is read first."""
        arguments = [self._address(store), self._address(load)]
        if load in self._routed:
            return "*$0 = *$1", arguments
        held = self.declarations.declare(holder(load), "$held", load.first)
        return f"{held}; $held = *$1; {BARRIER}(); @*$0 = $held", arguments

    def _access(self, node: Expr) -> tuple[str, list[Argument]]:
        lvalue, arguments = node.operands[0], [self._address(node)]
        place = "(*$0)" if lvalue.type.bits is None else f"$0->{lvalue.text}"
        if node.op is Op.LOAD:
            return place, arguments
        if node.op is Op.INCREMENT:
            return place + node.text[1:] if node.text[0] == "p" else node.text + place, arguments
        value = node.operands[1]
        own = holder(node if node.text == "=" else value)
        return f"{place} {node.text} $1", [*arguments, (own, whole(value, self._tokens))]

    def _address(self, access: Expr) -> Argument:
        """A bit-field has none, so its struct stands in."""
        lvalue = access.operands[0]
        lvalue = lvalue if lvalue.type.bits is None else lvalue.operands[0]
        own = lvalue.type._replace(tag=None) if lvalue.type.shape is Shape.INTEGER else lvalue.type
        routed = self._routed.get(access)
        pointer = self._into(types.pointer_to(own), routed.banks[0] if routed else None)
        return pointer, [self._cast(pointer, access), *address_of(lvalue, self._tokens)]

    def _call(self, call: Expr) -> tuple[str, list[Argument]]:
        callee, *given = call.operands
        declared, banks = signature(callee).parameters or (), self._routed[call].banks
        arguments: list[Argument] = []
        passed = []
        for position, value in enumerate(given):
            own = declared[position].unqualified() if position < len(declared) else holder(value)
            if position in banks:
                pointer = self._into(own, banks[position])
                arguments.append(
                    (pointer, [self._cast(pointer, call), *whole(value, self._tokens)])
                )
            else:
                arguments.append((own, whole(value, self._tokens)))
            # SDCC does not promote a variable argument that is written as a cast.
            is_cast = position in banks if position < len(declared) else value.op is Op.CAST
            passed.append(f"{self._cast(own, call) * is_cast}${position}")
        name = call.callee.name if call.callee else f"(*${len(arguments)})"
        arguments += [] if call.callee else [(callee.type, whole(callee, self._tokens))]
        return f"{name}({', '.join(passed)})", arguments

    def _patch(
        self, node: Expr, routed: Routed, action: str, arguments: list[Argument], result: Type
    ) -> Patch:
        used = (result, *(own for own, _ in arguments))
        is_local = node.callee and node.callee.token > routed.function.first
        is_local = is_local and node.callee and not node.callee.name.startswith("__builtin_")
        if is_local or any(
            tag.token > routed.function.first for own in used for tag in tags_of(own)
        ):
            problem = "this needs a routine in common code; declare its types outside the function"
            raise self._tokens.error(node.first, problem)
        declare, restores = self.declarations.declare, routed.restores
        parameters = [declare(own, f"${n}", node.first) for n, (own, _) in enumerate(arguments)]
        head = declare(result, f"@({', '.join(parameters)})", node.first)
        before, _, action = action.rpartition("@")
        body = f"{before}{action}; {guards.restore_after_loads(restores)}"
        if result.shape is not Shape.VOID:
            held, put_back = (
                declare(result, VALUE, node.first),
                guards.restore_after_loads(restores),
            )
            body = f"{held}; {before}{VALUE} = {action}; {put_back} return {VALUE};"
        # Points-to analysis would mix up the pointers that one routine moved for several callers.
        moves_pointers = node.op is not Op.CALL and not node.operands[0].type.is_arithmetic
        name = self.routines.add(
            head, guards.save(restores) + body, routed.function, is_shared=not moves_pointers
        )
        pieces: list[Piece] = [f" {name}("]
        for number, (_, value) in enumerate(arguments):
            pieces += [", " * bool(number), *value]
        return Patch(node.first, node.last, [*pieces, ")"])

    def _into(self, pointer: Type, bank: Bank | None) -> Type:
        if bank is None or pointer.pointee_space:
            return pointer
        space = types.VOID._replace(space=self._unit.spaces[bank.name])
        return pointer._replace(target=pointer.inner.qualified_like(space))

    def _cast(self, to: Type, near: Expr) -> str:
        return f"({self.declarations.declare(to, '', near.first)})"
