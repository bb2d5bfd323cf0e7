"""Spells newer constructs in older C, so that no later stage has to know of them.

    if (int x = f(); x > 1) S         { int x = f(); if (x > 1) S }
    y = a ?: b;                       { int t; y = (t = a) ? t : b; }
    g(&(struct pair){a, 2});          struct pair o; g(&(*(o.x = a, o.y = 2, &o)));
    return c ? s0 : s1;               { struct pair t; t = (c ? s0 : s1); return t; }

SDCC fills a compound literal at the top of its block, before any select. And the braces that we
put round a statement would end the literal's life.
"""

from collections.abc import Iterator

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, splice, write
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.initialisers import InitialiserLayout, lay_out, spell_path, string_in
from sdcc_pcsp.frontend.temporaries import TEMPORARY, holder
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import LOOPS, OMITTED, Expr, Kind, Op, Stmt, Unit
from sdcc_pcsp.frontend.types import Shape, Type


def desugar(unit: Unit) -> str | None:
    """The unit's text with some of the constructs gone; None if it has none."""
    statements = (each for function in unit.functions.values() for each in function.statements)
    headers = (s for s in statements if s.init and s.kind in (Kind.IF, Kind.SWITCH))
    # These go first and alone, since their names may be needed by the rest.
    patches = [_without_declaration(unit.tokens, each) for each in headers]
    patches = patches or _Desugarer(unit).patches()
    return write(unit.tokens, patches) if patches else None


def _without_declaration(tokens: Tokens, statement: Stmt) -> Patch:
    assert statement.init is not None
    first, last, init = statement.first, statement.last, statement.init
    rest: list[Piece] = [copy(tokens, init.last + 1, last)]
    if statement.expr is None:
        rest = [init.declarators[0].symbol.name, copy(tokens, init.last, last)]
    declaration = copy(tokens, init.first, init.last - 1)
    return Patch(first, last, ["{ ", declaration, f"; {tokens.values[first]} (", *rest, " }"])


class _Desugarer:
    def __init__(self, unit: Unit) -> None:
        self._unit, self._tokens = unit, unit.tokens
        self._declarations = Declarations(unit.tokens, unit.functions.values())
        self._patches: list[Patch] = []

    def patches(self) -> list[Patch]:
        for function in self._unit.functions.values():
            for statement, in_block in _hosts(function.body, in_block=False):
                self._statement(statement, in_block)
        for statement in self._unit.statics:
            if statement.declarators[0].symbol.owner is None:
                self._statement(statement, in_block=True)
        return self._declarations.patches() + self._patches

    def _statement(self, statement: Stmt, in_block: bool) -> None:
        declared: list[Piece] = []
        outlives = statement.kind is Kind.DECLARATION
        parts = [statement, *filter(None, [statement.init])]
        evaluated = [expr for part in parts for expr in part.expressions()]
        initial = [d.init for d in statement.declarators if d.init and d.init not in evaluated]
        for root in (*evaluated, *initial):
            nodes, runs = list(root.walk()), root in evaluated
            users = {n.operands[0]: n for n in nodes if n.op in (Op.ADDRESS, Op.LOAD)}
            for node in reversed(nodes):
                if node.op is Op.CONDITIONAL and node.operands[1].text == OMITTED:
                    declared += self._conditional(node) if runs else ()
                elif node.op is Op.COMPOUND and (node.type.space or (runs and not node.text)):
                    declared += self._literal(node, users.get(node), statement.kind in LOOPS)
                    outlives = True
        own: list[Piece] = [copy(self._tokens, statement.first, statement.last)]
        if statement.kind is Kind.RETURN and statement.expr and _is_unnamed_struct(statement.expr):
            name = f"{TEMPORARY}{statement.first}_result"
            declared += [
                self._declarations.declare(statement.expr.type, name, statement.first),
                "; ",
            ]
            value = copy(self._tokens, statement.first + 1, statement.last - 1)
            own, outlives = [f"{name} = (", value, f"); return {name};"], False
        if declared:
            labelled = self._tokens.values[statement.first - 1] == ":"
            pieces = ["; " * labelled, *declared, *own]
            pieces = pieces if in_block and outlives else ["{ ", *declared, *own, " }"]
            self._patches.append(Patch(statement.first, statement.last, pieces))

    def _conditional(self, node: Expr) -> list[Piece]:
        """Returns the declaration that it needs."""
        test, mark = node.operands[0], node.operands[1].first
        name = f"{TEMPORARY}{mark}_tested"
        value, rest = (
            copy(self._tokens, node.first, mark - 1),
            copy(self._tokens, mark + 1, node.last),
        )
        pieces: list[Piece] = [f"({name} = ", value, f") ? {name} ", rest]
        self._patches.append(Patch(node.first, node.last, pieces))
        return [self._declarations.declare(holder(test), name, test.first), "; "]

    def _literal(self, node: Expr, user: Expr | None, repeated: bool) -> list[Piece]:
        """Returns the declaration of the object that takes its place. `user` is its parent."""
        tokens, init = self._tokens, node.operands[0]
        name, layout = f"__pcsp_literal{node.first}", lay_out(node.type, init)
        varying = [] if node.text else [(p, v) for p, v in layout.values if not _is_constant(p, v)]
        if not varying:
            self._patches.append(Patch(node.first, node.last, [f" {name} "]))
            declaration = self._declare(node, node.type, name)
            return [f"{node.text} ", *declaration, " = ", copy(tokens, init.first, init.last), "; "]
        if len(layout.paths) < len(layout.values):
            raise tokens.error(node.first, "cannot match this literal's values to its members")

        is_whole = _is_all_stored(node.type, layout)
        # A designator can override an earlier value, which is stored after the declaration's.
        stores_all = is_whole or repeated or any(each.designators for each in init.walk())
        stores: list[Piece] = []
        for (part, value), path in zip(layout.values, layout.paths, strict=True):
            if not _is_constant(part, value) or (part.is_scalar and stores_all):
                place = name + spell_path(path)
                if part.const and part.bits is None:
                    pointer = types.pointer_to(part.unqualified())
                    place = f"*({self._declarations.declare(pointer, '', node.first)})&{place}"
                stores += [f"{place} = (", copy(tokens, value.first, value.last), "), "]
        opening, closing = "(*(", f"&{name}))"
        if user and user.op is Op.LOAD:  # SDCC passes and returns a struct wrongly after a `*`
            opening, closing = "(", f"{name})"
        elif user and not user.text:
            opening, closing = "(", f"&{name}[0])"
        self._patches.append(Patch(node.first, node.last, [opening, *stores, closing]))

        declaration = self._declare(node, node.type.unqualified(), name)
        if is_whole:
            return [*declaration, "; "]
        zeros = [Patch(v.first, v.last, ["0" if p.is_scalar else "{0}"]) for p, v in varying]
        return [*declaration, " = ", *splice(tokens, init.first, init.last, zeros), "; "]

    def _declare(self, literal: Expr, own: Type, name: str) -> list[Piece]:
        element = own
        while element.target:
            element = element.target
        tag, closing = element.tag, literal.operands[0].first - 1
        if tag is None or not literal.first < tag.token < closing:
            return [self._declarations.declare(own, name, literal.first)]
        # The literal defines its own type, which has to be defined before the object.
        start = tag.token - 1 - bool(tag.name)
        end = self._tokens.partner.get(tag.token, tag.token)
        definition = copy(self._tokens, start, end)
        return [definition, "; ", self._declarations.declare(own, name, literal.first)]


def _hosts(statement: Stmt, *, in_block: bool) -> Iterator[tuple[Stmt, bool]]:
    """Each statement, and whether a declaration can go before it without braces."""
    yield statement, in_block
    labels = in_block and statement.kind in (Kind.LABEL, Kind.CASE)
    for inner in statement.body:
        yield from _hosts(inner, in_block=labels or statement.kind is Kind.BLOCK)


def _is_unnamed_struct(result: Expr) -> bool:
    """SDCC returns only a named struct reliably, and a select can put any other behind a comma."""
    is_named = result.op is Op.LOAD and result.operands[0].op is Op.NAME
    return result.type.shape is Shape.RECORD and not is_named


def _is_constant(part: Type, value: Expr) -> bool:
    is_text = part.shape is Shape.ARRAY and string_in(value) is not None
    plain = value.value is not None and all(n.op is not Op.CONDITIONAL for n in value.walk())
    return is_text or plain or value.op is Op.LITERAL


def _is_all_stored(whole: Type, layout: InitialiserLayout) -> bool:
    """Whether assigning the values leaves nothing of the object to be zeroed or copied."""
    parts = [part for part, _ in layout.values]
    if any(part.shape is Shape.ARRAY or part.bits is not None for part in parts):
        return False
    places = [spell_path(path) for path in layout.paths]
    overlap = any(each.tag and each.tag.keyword == "union" for p in layout.paths for each, _ in p)
    size = sum(types.size_of(part) or 0 for part in parts)
    return not overlap and len(set(places)) == len(places) and size == types.size_of(whole)
