"""Matches the values of a braced initialiser to the parts of the object."""

from typing import NamedTuple

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.frontend.types import Member, Shape, Type

Path = tuple[tuple[Type, int], ...]  # the aggregates round a part, and its position in each


class InitialiserLayout(NamedTuple):
    values: list[tuple[Type, Expr]]  # each value, with the type that it is converted to
    length: int | None  # the elements of the outermost array; None if they cannot be counted
    paths: list[Path]  # of each value that could be matched to a part


def lay_out(whole: Type, init: Expr) -> InitialiserLayout:
    """Follows C's rules for designators and for braces that are left out."""
    if init.op is not Op.LIST:
        return InitialiserLayout([(whole, init)], None, [()])
    if len(init.operands) == 1 and not init.text and _fills(whole, init.operands[0]):
        return lay_out(whole, init.operands[0])
    values: list[tuple[Type, Expr]] = []
    paths: list[Path] = []
    path = [(whole, 0)]  # the aggregates that are open, and the next part of each
    length = 0
    for value in init.operands:
        if value.designators:
            path = _designate(whole, value.designators)
        while len(path) > 1 and _is_full(*path[-1]):
            path.pop()
            _advance(path)
        part = _part(*path[-1]) if path else None
        while part is not None and value.op is not Op.LIST and not _fills(part, value):
            path.append((part, 0))
            part = _part(part, 0)
        if part is None:
            rest = init.operands[init.operands.index(value) :]
            return InitialiserLayout(values + [(types.UNKNOWN, lost) for lost in rest], None, paths)
        inner = lay_out(part, value)
        values += inner.values
        paths += [(*path, *rest) for rest in inner.paths]
        length = max(length, path[0][1] + 1)
        _advance(path)
    return InitialiserLayout(values, length, paths)


def spell_path(path: Path) -> str:
    """Such as `.rows[2].x`."""
    names = (
        f"[{position}]"
        if whole.shape is Shape.ARRAY
        else f".{_members(whole)[position].name or ''}"
        for whole, position in path
    )
    return "".join(name for name in names if name != ".")


def offset_at(path: Path) -> int | None:
    """The bytes before a part, as if it were in the first element of each array."""
    total = 0
    for whole, position in path:
        if whole.shape is Shape.RECORD:
            member = _members(whole)[position]
            offset = types.offset_of(whole, member.name) if member.name else None
            if offset is None:
                return None
            total += offset
    return total


def completed(array: Type, init: Expr, tokens: Tokens) -> Type:
    """An array whose length is left to its initialiser."""
    layout = lay_out(array, init)
    text = string_in(layout.values[0][1]) if len(layout.values) == 1 else None
    if text and layout.length is None:
        return array._replace(length=text.type.length, bound=text.type.bound)
    length = layout.length if init.operands else _table_length(array.inner, init, tokens)
    return array._replace(length=length, bound="" if length is None else str(length))


def _table_length(element: Type, table: Expr, tokens: Tokens) -> int | None:
    """The length of a table that the parser skipped."""
    values, index, count, braced = tokens.values, table.first + 1, 0, True
    while index < table.last:
        count += 1
        braced = braced and values[index] == "{"
        while index < table.last and values[index] != ",":
            index = tokens.partner.get(index, index) + 1
        index += 1
    return count if braced or element.is_scalar else None


def _fills(part: Type, value: Expr) -> bool:
    """Whether a value without braces initialises the whole of a part."""
    if value.op is Op.LIST:
        return part.shape not in (Shape.ARRAY, Shape.RECORD)
    if part.shape is Shape.ARRAY:
        return string_in(value) is not None and part.inner.shape is Shape.INTEGER
    return part.shape is not Shape.RECORD or value.type.tag is part.tag


def string_in(value: Expr) -> Expr | None:
    """The string literal that a value is, if it is one."""
    is_decayed = value.op is Op.ADDRESS and not value.text
    return value.operands[0] if is_decayed and value.operands[0].op is Op.STRING else None


def _members(record: Type) -> list[Member]:
    members = record.tag.members or [] if record.tag else []
    return [member for member in members if member.name or member.type.bits is None]


def _is_full(aggregate: Type, position: int) -> bool:
    if aggregate.shape is Shape.ARRAY:
        return aggregate.length is not None and position >= aggregate.length
    return position >= len(_members(aggregate))


def _part(aggregate: Type, position: int) -> Type | None:
    if _is_full(aggregate, position):
        return None
    if aggregate.shape is Shape.RECORD:
        return _members(aggregate)[position].type
    uncounted = aggregate.inner.shape is Shape.UNKNOWN
    return None if uncounted else aggregate.inner


def _advance(path: list[tuple[Type, int]]) -> None:
    aggregate, position = path[-1]
    is_union = aggregate.tag is not None and aggregate.tag.keyword == "union"
    path[-1] = aggregate, len(_members(aggregate)) if is_union else position + 1


def _designate(whole: Type, designators: tuple[int | str | None, ...]) -> list[tuple[Type, int]]:
    """The path that designators name; empty where they cannot be followed."""
    path: list[tuple[Type, int]] = []
    current: Type | None = whole
    pending = list(reversed(designators))
    while pending and current is not None:
        position = pending.pop()
        if isinstance(position, str):
            name, members = position, _members(current)
            holders = [
                index
                for index, member in enumerate(members)
                if member.name == name or (not member.name and types.find_member(member.type, name))
            ]
            position = holders[0] if holders else None
            if holders and not members[holders[0]].name:
                pending.append(name)
        if position is None:
            return []
        path.append((current, position))
        current = _part(current, position)
    return [] if pending else path
