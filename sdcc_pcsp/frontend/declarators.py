"""Turns pycparser's declarators and specifiers into types."""

from collections.abc import Callable
from typing import NamedTuple

from pycparser import c_ast

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.dialect import MEMORIES
from sdcc_pcsp.frontend.parser import Node
from sdcc_pcsp.frontend.scopes import Scopes
from sdcc_pcsp.frontend.tokens import Span, Tokens
from sdcc_pcsp.frontend.tree import Expr, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Member, Shape, Space, Tag, Type

_BIT = types.integer("__bit", 1, False)
_REGISTER = Type(Shape.VOID, volatile=True, memory="__sfr")
_NAMED = {
    "void": types.VOID, "_Bool": types.BOOL, "bool": types.BOOL, "__bit": _BIT,
    "float": types.FLOAT, "double": types.FLOAT,
    "__fixed16x16": Type(Shape.FLOAT, "__fixed16x16", 4, True),
    "__sbit": _BIT.qualified_like(_REGISTER), "__sfr": types.UCHAR.qualified_like(_REGISTER),
    "__sfr16": types.UINT.qualified_like(_REGISTER),
    "__sfr32": types.ULONG.qualified_like(_REGISTER),
}  # fmt: skip
_INTEGER_WORDS = {"char", "short", "int", "long", "signed", "unsigned"}


class Language(NamedTuple):
    """What SDCC's port and flags decide about C itself."""

    standard: int = 2011
    signed_char: bool = False
    generic_pointers: bool = False  # a pointer that names no memory takes three bytes
    plain_bitfields_signed: bool = False
    reentrant: bool = False  # every function takes its arguments on the stack
    from_the_right: bool = False  # take all arguments to go from right to left


class TypeReader:
    """Turns pycparser's declarators into types.

    `evaluate` types the expressions inside declarations: lengths, widths and `typeof`.
    """

    def __init__(
        self,
        tokens: Tokens,
        language: Language,
        scopes: Scopes,
        spaces: dict[str, Space],
        evaluate: Callable[[Node], Expr],
    ) -> None:
        self._tokens = tokens
        self._language = language
        self._scopes = scopes
        self._spaces = spaces
        self._evaluate = evaluate
        self._tagged: dict[Node, Type] = {}  # `struct {...} a, b;` shares one specifier
        self.char = types.integer("char", 1, language.signed_char)
        self.difference = types.LONG if language.generic_pointers else types.INT  # ptrdiff_t
        self.typeofs: dict[int, str] = {}  # see Unit.typeofs
        self.near = 0  # a token of the statement being read, as abstract declarators have none

    def read(self, node: Node) -> Type:
        match node:
            case c_ast.TypeDecl():
                return self._qualify(self.read(node.type), node.quals)
            case c_ast.IdentifierType():
                return self._basic(node)
            case c_ast.PtrDecl():
                return self._qualify(self._pointer(node.type), node.quals)
            case c_ast.ArrayDecl():
                return self._array(node)
            case c_ast.FuncDecl():
                with self._scopes.block():
                    return self.function(node)[0]
            case c_ast.Struct() | c_ast.Union() | c_ast.Enum():
                if node not in self._tagged:
                    is_enum = isinstance(node, c_ast.Enum)
                    self._tagged[node] = self._enum(node) if is_enum else self._record(node)
                return self._tagged[node]
            case c_ast.TypeOf():
                return self._typeof(node)
            case c_ast.BitIntType():
                width = self._evaluate(node.width).value
                signed = node.signedness != "unsigned"
                return types.bit_precise(width, signed) if width else types.UNKNOWN
            case c_ast.InferredType():
                return types.UNKNOWN.unqualified()
        return self.read(node.type)

    def _typeof(self, node: Node) -> Type:
        """Of an expression, SDCC keeps the named address space but not the kind of memory."""
        is_type = isinstance(node.expr, c_ast.Typename)
        named = self.read(node.expr) if is_type else self._evaluate(node.expr).type
        if node.op == "typeof_unqual":
            return named.unqualified()
        if is_type:
            return named
        if named.space:
            return named.qualified_like(types.VOID._replace(hints=frozenset([types.FROM_TYPEOF])))
        return named.unqualified().qualified_like(named._replace(memory=""))

    def in_place(self, node: Node, own: Type) -> Type:
        """`own`, read from `node`, as the type of a static object or of what is pointed at.

        These keep the bank of a `typeof`, and could not be reached there without its memory.
        """
        if types.FROM_TYPEOF not in own.hints:
            return own
        while isinstance(node, c_ast.TypeDecl | c_ast.ArrayDecl):
            node = node.type
        first = node.coord.column
        last = self._tokens.partner[first + 1] if isinstance(node, c_ast.TypeOf) else first
        if own.memory:
            self.typeofs[last] = own.memory
        return own.settled()

    def pointer_to(self, target: Type) -> Type:
        pointer = types.pointer_to(target)
        if not self._language.generic_pointers or target.shape is Shape.FUNCTION:
            return pointer
        return pointer._replace(size={"": 3, "__xdata": 2, "__code": 2}.get(target.memory, 1))

    def function(
        self, node: Node, old_style: list[Node] | None = None
    ) -> tuple[Type, list[Symbol]]:
        """A function's type and its parameters, which are declared in the current scope."""
        result = self.read(node.type).outside_banks()
        written = node.args.params if node.args else []
        declared = {decl.name: decl for decl in old_style or ()}
        parameters = []
        for parameter in written:
            if isinstance(parameter, c_ast.EllipsisParam):
                continue
            decl = declared.get(parameter.name, parameter)
            own = types.INT if isinstance(decl, c_ast.ID) else self._parameter(decl.type)
            if own.shape is not Shape.VOID:
                token = (name_token(decl) if decl.name else None) or 0
                symbol = Symbol(decl.name or "", own, Storage.AUTO, token, defined=True)
                parameters.append(self._scopes.declare(symbol))
        function = Type(
            Shape.FUNCTION,
            target=result,
            parameters=tuple(symbol.type for symbol in parameters) if written else None,
            variadic=any(isinstance(parameter, c_ast.EllipsisParam) for parameter in written),
            attributes=tuple(node.attributes),
        )
        return function, parameters

    def _parameter(self, node: Node) -> Type:
        """The length of an array does not count, and may name a later parameter."""
        is_array = isinstance(node, c_ast.ArrayDecl)
        own = self._pointer(node.type) if is_array else self.read(node)
        if own.shape in (Shape.ARRAY, Shape.FUNCTION):
            return self.pointer_to(
                self.in_place(node, own).inner if own.shape is Shape.ARRAY else own
            )
        return own.outside_banks()

    def _pointer(self, target: Node) -> Type:
        return self.pointer_to(self.in_place(target, self.read(target)))

    def _qualify(self, base: Type, words: list[str] | None) -> Type:
        if not words:
            return base
        spaces = {self._spaces[word] for word in words if word in self._spaces}
        space = min(spaces, default=None)
        added = Type(
            Shape.VOID,
            const="const" in words,
            volatile="volatile" in words or "_Atomic" in words,
            hints=frozenset(word for word in words if word in ("restrict", "_Optional")),
            memory=next((MEMORIES[word] for word in words if word in MEMORIES), ""),
            space=space,
        )
        base = base.outside_banks() if space else base
        if space and len(spaces | {base.space or space}) > 1:
            raise self._tokens.error(self.near, "one type has two named address spaces")
        return base.qualified_like(added)

    def _basic(self, node: Node) -> Type:
        names: list[str] = node.names
        for name in names:
            if name in _NAMED:
                return _NAMED[name]
            if name not in _INTEGER_WORDS:
                symbol = self._scopes.find(name)
                return symbol.type if symbol else types.UNKNOWN
        plain = self._integer(names)
        return plain._replace(says_signed=True) if "signed" in names else plain

    def _integer(self, names: list[str]) -> Type:
        unsigned = "unsigned" in names
        if "char" in names:
            return types.UCHAR if unsigned else types.SCHAR if "signed" in names else self.char
        if "short" in names:
            return types.integer("unsigned short" if unsigned else "short", 2, not unsigned)
        return types.PROMOTED[2 * min(names.count("long"), 2) + unsigned]

    def _array(self, node: Node) -> Type:
        element = self.read(node.type)
        array = element._replace(
            shape=Shape.ARRAY, name="", size=0, target=element, length=None, bound="", tag=None
        )
        if node.dim is None or getattr(node.dim, "name", None) == "*":
            return array
        length = self._evaluate(node.dim)
        literal = length.op is Op.LITERAL and length.value is not None
        bound = str(length.value) if literal else self._tokens.spell(length.first, length.last)
        return array._replace(length=length.value, bound=bound)

    def _tag(self, keyword: str, node: Node, defines: bool) -> Tag:
        token = node.coord.column
        if defines:
            token = self._tokens.values.index("{", token)
        tag = self._scopes.find_tag(node.name, here=defines) if node.name else None
        return tag or self._scopes.declare_tag(Tag(keyword, node.name, token))

    def declare_tag(self, node: Node) -> None:
        """`struct tag;` on its own hides a tag of an outer scope."""
        if self._scopes.find_tag(node.name, here=True) is None:
            keyword = type(node).__name__.lower()
            self._scopes.declare_tag(Tag(keyword, node.name, self.near))

    def _record(self, node: Node) -> Type:
        keyword = "struct" if isinstance(node, c_ast.Struct) else "union"
        tag = self._tag(keyword, node, node.decls is not None)
        if node.decls is not None:
            tag.members = [self._member(d) for d in node.decls if isinstance(d, c_ast.Decl)]
        return Type(Shape.RECORD, tag=tag)

    def _member(self, decl: Node) -> Member:
        own = self.read(decl.type).outside_banks()
        if decl.bitsize is None:
            return Member(decl.name, own)
        width = self._evaluate(decl.bitsize).value
        if width is None:
            return Member(decl.name, types.UNKNOWN)
        keeps_sign = own.says_signed or "_BitInt" in own.name or own.name == "signed char"
        signed = own.signed and (keeps_sign or self._language.plain_bitfields_signed)
        return Member(decl.name, own._replace(bits=width, signed=signed))

    def _enum(self, node: Node) -> Type:
        tag = self._tag("enum", node, node.values is not None)
        if node.underlying_type is not None:
            tag.integer = self.read(node.underlying_type)
        values: list[int] = []
        value: int | None = -1
        for item in node.values.enumerators if node.values else ():
            # SDCC gives an enumerator the type of its value, where C says int.
            if item.value is not None:
                given = self._evaluate(item.value)
                own, value = types.promote(given.type), given.value
            else:
                value = None if value is None else value + 1
                own = types.of_count(value)
            values += [] if value is None else [value]
            symbol = Symbol(item.name, own, Storage.ENUMERATOR, item.coord.column, value=value)
            self._scopes.declare(symbol)
        if tag.integer is None and values:
            small = (types.UCHAR, types.SCHAR, types.UINT, types.INT, types.ULONG, types.LONG)
            tag.integer = _least_holding(values, small)
        return (tag.integer or types.INT)._replace(tag=tag)


def _least_holding(values: list[int], candidates: tuple[Type, ...]) -> Type:
    for candidate in candidates:
        top = 1 << (8 * candidate.size - candidate.signed)
        if -top * candidate.signed <= min(values) and max(values) < top:
            return candidate
    return types.LLONG


def name_token(decl: Node) -> int:
    """The token of the name that a declaration declares."""
    while type(decl).__name__ not in ("TypeDecl", "ID"):
        decl = decl.type
    column: int = decl.coord.column
    return column


def address_span(decl: Node) -> Span | None:
    """The tokens of the constant after `__at`, wherever in the declarator that stands."""
    while isinstance(decl, c_ast.Node):
        for word in getattr(decl, "quals", None) or ():
            if word.startswith("__at "):
                return Span(*map(int, word.split()[1:]))
        decl = getattr(decl, "type", None)
    return None
