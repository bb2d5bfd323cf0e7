"""pycparser, taught SDCC's statements and to parse one file-scope item at a time.

Item by item, a declaration that cannot be parsed spoils nothing else, and the thousands in a
vendor header that no function mentions need not be parsed at all. This is the only module that
reaches into pycparser's private methods, and the reason that its version is pinned.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn

from pycparser import c_ast, c_parser
from pycparser.c_lexer import Token

from sdcc_pcsp.frontend.dialect import ASSEMBLY, ATTRIBUTE, Dialect
from sdcc_pcsp.frontend.tokens import Span, Tokens

Node = Any  # a pycparser node, whose fields carry no types
_TAGS = ("struct", "union", "enum")


class Spanned(NamedTuple):
    """A statement, or the list of nodes that one declaration makes, with its tokens."""

    node: Node
    first: int
    last: int


class Labelled(NamedTuple):
    name: str  # "case", "default" or the label
    value: Node | None
    colon: int
    body: Spanned | None


class Critical(NamedTuple):
    body: Spanned


class Declaring(NamedTuple):
    """An `if` or a `switch` that opens with a declaration. Without a test, it tests that name."""

    declaration: Spanned
    test: Node | None
    bodies: tuple[Spanned, ...]


class Assembly:
    """Inline assembly in either form."""


def split_items(tokens: Tokens, dialect: Dialect) -> Iterator[Span]:
    """The file-scope declarations and function definitions, told apart by their brackets."""
    values, partner = tokens.values, tokens.partner
    first = index = 0
    initialised = old_style = enum_base = False
    while index < len(values):
        value = values[index]
        ended = value == ";" and not old_style
        if value == "{":
            tagged = enum_base or any(word in _TAGS for word in values[max(index - 2, 0) : index])
            ended = not (initialised or tagged)
            enum_base = False
        elif value == "=":
            initialised = True
        elif value == ":":
            enum_base = not initialised
        elif value == "(" and not initialised:
            old_style = old_style or _has_old_style_parameters(tokens, dialect, index)
        index = partner.get(index, index) + 1
        if ended:
            yield Span(first, index - 1)
            first, initialised, old_style, enum_base = index, False, False, False
    if first < len(values):
        yield Span(first, len(values) - 1)


def _has_old_style_parameters(tokens: Tokens, dialect: Dialect, opening: int) -> bool:
    values, closing = tokens.values, tokens.partner[opening]
    after = values[closing + 1] if closing + 1 < len(values) else ";"
    return (
        after[0].isalpha()
        and dialect.is_identifier(values[opening - 1])
        and all(v == "," or dialect.is_identifier(v) for v in values[opening + 1 : closing])
    )


class Parser(c_parser.CParser):
    def __init__(self, tokens: Tokens, dialect: Dialect, is_typedef: Callable[[str], bool]) -> None:
        super().__init__(dialect="c23")
        self._source = tokens
        self._sdcc = dialect
        self._is_typedef = is_typedef
        self._run: list[Token] = []

    def item(self, span: Span) -> list[Node]:
        nodes: list[Node] = self._parse_run(span, self._parse_external_declaration, declares=True)
        return nodes

    def expression(self, span: Span) -> Node:
        return self._parse_run(span, self._parse_expression)

    def _parse_run(self, span: Span, rule: Callable[[], Node], *, declares: bool = False) -> Node:
        self._run = self._sdcc.translate(*span)
        self._scope_stack = [{}]
        opening = self._run[0]
        if declares and opening.type == "ID" and not self._is_typedef(opening.value):
            self._run.insert(0, Token("INT", "int", 0, opening.column, ""))  # implicit int
        self._typedef_checked_token = None
        remaining = iter(self._run)
        self._tokens = c_parser._TokenStream(lambda: next(remaining, None))
        try:
            node = rule()
        except (AssertionError, AttributeError, IndexError):  # pycparser, on some malformed C
            self._parse_error("", None)
        if self._peek() is not None:
            self._parse_error("", None)
        return node

    def _next_index(self) -> int:
        return self._run[min(self._mark(), len(self._run) - 1)].column

    def _last_index(self) -> int:
        return self._run[self._mark() - 1].column

    def _parse_error(self, msg: str, coord: c_parser.Coord | str | None) -> NoReturn:
        column = coord.column if isinstance(coord, c_parser.Coord) else None
        index = self._next_index() if column is None else column
        cause = "" if not msg or msg.startswith("before") else f" ({msg.lower()})"
        near = self._source.values[index][:40]
        raise self._source.error(index, f"cannot parse this, near '{near}'{cause}")

    def _is_type_in_scope(self, name: str) -> bool:
        for scope in reversed(self._scope_stack):
            if name in scope:
                return scope[name]
        return self._is_typedef(name)

    def _fix_decl_name_type(self, decl: Node, typename: list[Node]) -> Node:
        """SDCC still accepts implicit int."""
        return super()._fix_decl_name_type(decl, typename or [c_ast.IdentifierType(["int"])])

    def _is_inferred_auto(self, spec: Node) -> bool:
        return self._sdcc.standard_at(self._next_index()) >= 2023 and super()._is_inferred_auto(
            spec
        )

    def _parse_attribute_specifier_sequence(self) -> list[Node]:
        found = []
        while self._peek_type() == ATTRIBUTE:
            found.append(self._advance().value)
        return found

    def _parse_initializer(self) -> Node:
        """A braced list is placed at its brace, not at its first element."""
        opening = self._peek()
        node: Node = super()._parse_initializer()
        if opening is not None and opening.type == "LBRACE":
            node.coord = self._tok_coord(opening)
        return node

    def _parse_conditional_expression(self) -> Node:
        """In `a ?: b`, the middle operand is None."""
        test = self._parse_binary_expression()
        if not self._accept("CONDOP"):
            return test
        yes: Node = None if self._peek_type() == "COLON" else self._parse_expression()
        self._expect("COLON")
        return c_ast.TernaryOp(test, yes, self._parse_conditional_expression(), test.coord)

    def _parse_generic_selection(self) -> Node:
        """The controlling operand may be a type."""
        keyword = self._advance()
        self._expect("LPAREN")
        is_type = self._starts_declaration()
        given = self._parse_type_name() if is_type else self._parse_assignment_expression()
        associations = []
        while self._accept("COMMA"):
            associations.append(self._parse_generic_association())
        self._expect("RPAREN")
        return c_ast.GenericSelection(given, associations, self._tok_coord(keyword))

    def _parse_parameter_list(self) -> Node:
        """A parameter before a semicolon is declared ahead, for the length of an array."""
        parameters = super()._parse_parameter_list()
        while self._accept("SEMI"):
            parameters = super()._parse_parameter_list()
        return parameters

    def _parse_selection_statement(self) -> Node:
        start = self._mark()
        keyword = self._advance()
        if not (self._accept("LPAREN") and self._starts_declaration()):
            self._reset(start)
            return super()._parse_selection_statement()
        self._push_scope()
        first, nodes = self._next_index(), self._parse_decl_body()
        declaration = Spanned(nodes, first, self._next_index())
        test = self._parse_expression() if self._accept("SEMI") else None
        self._expect("RPAREN")
        bodies = [self._parse_statement()]
        if keyword.type == "IF" and self._accept("ELSE"):
            bodies.append(self._parse_statement())
        self._pop_scope()
        return Declaring(declaration, test, tuple(bodies))

    def _parse_block_item_list(self) -> list[Node]:
        items = []
        while self._peek_type() not in ("RBRACE", None):
            first = self._next_index()
            declares = self._starts_declaration() or self._peek_type() == "_STATIC_ASSERT"
            if declares and not self._at_label():
                items.append(Spanned(self._parse_declaration(), first, self._last_index()))
            else:
                items.append(self._parse_statement())
        return items

    def _parse_statement(self) -> Node:
        first = self._next_index()
        kind = self._peek_type()
        node: Node
        if kind in ("CASE", "DEFAULT") or self._at_label():
            node = self._parse_label()
        elif kind == ATTRIBUTE and self._source.values[first] == "__critical":
            self._advance()
            node = Critical(self._parse_statement())
        elif self._accept(ASSEMBLY):
            self._expect("SEMI")
            node = Assembly()
        elif self._accept("GOTO"):  # pycparser refuses a label that is also a typedef
            node = c_ast.Goto(self._parse_identifier_or_typeid().name)
            self._expect("SEMI")
        else:
            node = super()._parse_statement()
        return Spanned(node, first, self._last_index())

    def _at_label(self) -> bool:
        return self._peek_type() in ("ID", "TYPEID") and self._peek_type(2) == "COLON"

    def _parse_label(self) -> Labelled:
        word = self._advance()
        value = self._parse_constant_expression() if word.type == "CASE" else None
        if value is not None and self._accept("ELLIPSIS"):
            value = c_ast.ExprList([value, self._parse_constant_expression()])
        colon = self._expect("COLON").column
        bare = self._peek_type() in ("RBRACE", "_STATIC_ASSERT") or self._starts_declaration()
        body = None if bare and not self._at_label() else self._parse_statement()
        return Labelled(word.value, value, colon, body)
