"""The rules for pointers into banks, which SDCC cannot enforce once the qualifiers are gone."""

from sdcc_pcsp.frontend.conversions import Conversion, Role, conversions, conversions_at
from sdcc_pcsp.frontend.lvalues import origin_of
from sdcc_pcsp.frontend.tree import Expr, Op, Unit
from sdcc_pcsp.frontend.types import Shape, Space, Type, signatures_clash


def check_conversions(unit: Unit) -> None:
    """Refuse a pointer that changes its bank without a cast. It may lose it: see `points_to`."""
    for conversion in conversions(unit):
        if conversion.role is Role.CAST:
            continue
        ends = conversion.target.inner, conversion.value.type.inner
        if all(end.shape is Shape.FUNCTION for end in ends) and signatures_clash(*ends):
            problem = "pointer types incompatible: the functions' pointers lead into other banks"
            raise unit.tokens.error(conversion.value.first, problem)
        if clash := _clash(conversion):
            given, wanted = (f"'{space.name}'" if space else "plain memory" for space in clash)
            raise unit.tokens.error(
                conversion.value.first,
                f"pointer types incompatible: this {conversion.role.value} turns a pointer into"
                f" {given} into a pointer into {wanted}",
            )


def _clash(conversion: Conversion) -> tuple[Space | None, Space | None] | None:
    target, value, role = conversion
    given = value.type
    # Stock lets a bank be added in an assignment, and overlooks the bank of a struct.
    strict = role is Role.ARGUMENT and value.value is None and not _is_in_record(value)
    if value.op is Op.CONDITIONAL and not given.pointee_space:
        arms = (arm.type for arm in value.operands[1:])
        given = next((arm for arm in arms if arm.pointee_space), given)
    while target.shape is given.shape and given.shape in (Shape.POINTER, Shape.ARRAY):
        target, given = target.inner, given.inner
        if target.space != given.space and target.space and (strict or given.space):
            return given.space, target.space
        strict = False
    return None


def _is_in_record(pointer: Expr) -> bool:
    return any(node.type.shape is Shape.RECORD for node in pointer.walk()) or (
        pointer.type.inner.shape is Shape.RECORD
    )


def escaping_spaces(call: Expr) -> list[tuple[Space, Expr]]:
    """The banks whose addresses a call passes as plain pointers, each with its argument.

    The callee cannot know their bank, so it has to be in force throughout the call.
    """
    escaping = []
    for target, argument, _ in conversions_at(call):
        if target.shape in (Shape.POINTER, Shape.UNKNOWN) and not target.pointee_space:
            banked = _banked_origin(argument)
            if banked and (space := banked.type.pointee_space):
                escaping.append((space, banked))
    return escaping


def _banked_origin(pointer: Expr) -> Expr | None:
    """The pointer into a bank that a plain pointer was made from, within one expression."""
    while pointer.type.shape is Shape.POINTER and not pointer.type.pointee_space:
        pointer = origin_of(pointer)
        if pointer.op not in (Op.CAST, Op.COMMA):
            return None
        pointer = pointer.operands[-1]
    return pointer if pointer.type.pointee_space else None


def lets_addresses_escape(unit: Unit) -> bool:
    """Whether a banked address outlives an expression as a plain pointer or a number.

    Such a program selects the bank by touching an object in it, and then uses the pointer.
    """
    escaping: set[Expr] = set()
    for function in unit.functions.values():
        discarded = {statement.expr for statement in function.statements if not statement.body}
        for node in function.nodes:
            if node.op is Op.CALL and (node.type.shape is not Shape.POINTER or node in discarded):
                escaping.update(origin for _, origin in escaping_spaces(node))
    return any(
        value.type.pointee_space and _loses_bank(target, role) and value not in escaping
        for target, value, role in conversions(unit)
    )


def _loses_bank(target: Type, role: Role) -> bool:
    if target.shape is Shape.INTEGER:
        return role is Role.CAST and target.name != "_Bool"
    return target.shape in (Shape.POINTER, Shape.UNKNOWN) and not target.pointee_space
