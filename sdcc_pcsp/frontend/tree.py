"""The typed tree that the frontend hands on. Nodes are compared and hashed by identity.

What C leaves implicit is explicit here: reading an object is a LOAD and an array decays through an
ADDRESS. So memory is touched by LOAD, ASSIGN and INCREMENT and by nothing else, and the type of
their first operand says which bank.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.errors import Location, PcspError, SourceError
from sdcc_pcsp.frontend.tokens import Span, Tokens
from sdcc_pcsp.frontend.types import Shape, Space, Type


class Storage(Enum):
    AUTO = auto()
    STATIC = auto()
    EXTERN = auto()  # external linkage, defined here or not
    TYPEDEF = auto()
    ENUMERATOR = auto()


@dataclass(eq=False, slots=True)
class Symbol:
    """One name, with what all of its declarations say."""

    name: str
    type: Type
    storage: Storage
    token: int
    owner: str | None = None  # the function that it is local to
    defined: bool = False
    absolute: bool = False  # declared with __at
    value: int | None = None  # an enumerator's value, or the __at address
    constant: int | None = None  # the value of a `constexpr` integer
    address_taken: bool = False  # also: named in assembly, or in C that could not be parsed
    inline: bool = False
    noreturn: bool = False
    mentions: list[int] = field(default_factory=list)  # kept for static locals only
    declared: int | None = None  # the token of a declaration that comes before the definition

    @property
    def first_token(self) -> int:
        return self.token if self.declared is None else self.declared

    def has(self, attribute: str) -> bool:
        """Whether a function is `__naked`, `__interrupt` and so on."""
        return any(written.startswith(attribute) for written in self.type.attributes)

    @property
    def is_register(self) -> bool:
        """Whether it lies at an address that the program chose, as a device's registers do."""
        return self.absolute or self.type.memory == "__sfr"

    @property
    def is_private(self) -> bool:
        """Whether it is static, and every use of it is by name in the C that we have parsed."""
        return self.storage is Storage.STATIC and not self.address_taken


class Op(Enum):
    LITERAL = auto()
    CONSTANT = auto()  # an enumerator, sizeof or offsetof; its value may be unknown
    STRING = auto()
    NAME = auto()
    DEREF = auto()  # `*p`, `p[i]` or the first half of `p->m`; the pointer comes first
    MEMBER = auto()
    LOAD = auto()
    ADDRESS = auto()
    UNARY = auto()
    BINARY = auto()
    CAST = auto()
    ASSIGN = auto()
    INCREMENT = auto()
    CALL = auto()  # the callee, then the arguments
    LOGICAL = auto()
    CONDITIONAL = auto()
    COMMA = auto()
    LIST = auto()  # a braced initialiser; `text` is "designated" if any element is
    COMPOUND = auto()  # a compound literal; `text` is "static" if it has that duration
    ASSEMBLY = auto()


OMITTED = "?:"  # the `text` of the CONSTANT that stands for the middle operand of `a ?: b`
STORES = (Op.ASSIGN, Op.INCREMENT)
ACCESSES = (Op.LOAD, *STORES)
SEQUENCED = (Op.LOGICAL, Op.CONDITIONAL, Op.COMMA)


@dataclass(eq=False, slots=True)
class Expr:
    """A node of an expression. `first` and `last` are its tokens, without enclosing parentheses."""

    op: Op
    type: Type
    first: int
    last: int
    operands: tuple[Expr, ...] = ()
    text: str = ""  # the operator ("p++" when postfix), or the member's name
    symbol: Symbol | None = None
    value: int | None = None  # of an integer constant expression, or a constant address
    designators: tuple[int | str | None, ...] = ()  # where it stands in a LIST
    order: tuple[Expr, ...] = ()  # of a CALL: its operands as SDCC evaluates them

    @property
    def callee(self) -> Symbol | None:
        """The function that a CALL names. None for a call through a pointer, or another node."""
        symbol = self.operands[0].symbol if self.op is Op.CALL else None
        return symbol if symbol and symbol.type.shape is Shape.FUNCTION else None

    @property
    def is_volatile_access(self) -> bool:
        return self.op in ACCESSES and self.operands[0].type.volatile

    @property
    def bare(self) -> Expr:
        """What gives it its value, without the casts, commas and assignments round that."""
        node = self
        while node.op in (Op.CAST, Op.COMMA, Op.ASSIGN):
            node = node.operands[-1]
        return node

    def in_evaluation_order(self) -> tuple[Expr, ...]:
        """The operands as SDCC evaluates them, which but for a call is from left to right."""
        return self.order or self.operands

    def walk(self) -> Iterator[Expr]:
        """This node and all that are evaluated with it, parents first, left to right."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.operands))


class Declarator(NamedTuple):
    symbol: Symbol
    name: int  # its token
    end: int  # the last token before `=`, `,` or `;`
    init: Expr | None
    defines: bool  # not `extern`, and no typedef


class Kind(Enum):
    EXPRESSION = auto()  # also inline assembly, and the empty statement
    DECLARATION = auto()
    BLOCK = auto()
    CRITICAL = auto()
    IF = auto()
    SWITCH = auto()
    WHILE = auto()
    DO = auto()
    FOR = auto()
    LABEL = auto()
    CASE = auto()  # also `default`, which has no `expr`
    GOTO = auto()
    BREAK = auto()
    CONTINUE = auto()
    RETURN = auto()


LOOPS = (Kind.WHILE, Kind.DO, Kind.FOR)


@dataclass(eq=False, slots=True)
class Stmt:
    kind: Kind
    first: int
    last: int
    expr: Expr | None = None  # the expression, condition, result or case value
    body: tuple[Stmt, ...] = ()  # a block's items, `then` and `else`, or the one inner statement
    init: Stmt | None = None  # of a `for`, or the declaration that opens an `if` or a `switch`
    step: Expr | None = None
    declarators: tuple[Declarator, ...] = ()
    label: str = ""
    colon: int = 0

    def walk(self) -> Iterator[Stmt]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.body))
            if node.init:
                pending.append(node.init)

    def expressions(self) -> list[Expr]:
        """The full expressions that this statement itself evaluates at run time."""
        if self.kind is Kind.CASE:
            return []
        inits = [d.init for d in self.declarators if d.symbol.storage is Storage.AUTO]
        return [expr for expr in (self.expr, self.step, *inits) if expr]

    def discarded(self) -> Iterator[Expr]:
        """The expressions of this statement that are evaluated for their effects alone."""
        pending = [self.expr] if self.kind is Kind.EXPRESSION else [self.step]
        for root in self.expressions():
            pending += [e for n in root.walk() if n.op is Op.COMMA for e in n.operands[:-1]]
        while pending:
            if expr := pending.pop():
                yield expr
                pending += expr.operands[-1:] if expr.op is Op.COMMA else ()


@dataclass(frozen=True, eq=False)
class Function:
    symbol: Symbol
    parameters: tuple[Symbol, ...]
    body: Stmt
    first: int

    @property
    def name(self) -> str:
        return self.symbol.name

    @cached_property
    def statements(self) -> list[Stmt]:
        """At any depth, in the order of the text."""
        return list(self.body.walk())

    @cached_property
    def nodes(self) -> list[Expr]:
        """Every expression node that the function can evaluate, parents first."""
        return [n for s in self.statements for expr in s.expressions() for n in expr.walk()]

    @cached_property
    def calls(self) -> list[Expr]:
        return [node for node in self.nodes if node.op is Op.CALL]

    @cached_property
    def declarators(self) -> list[Declarator]:
        return [each for statement in self.statements for each in statement.declarators]

    @cached_property
    def has_assembly(self) -> bool:
        return any(node.op is Op.ASSEMBLY for node in self.nodes)

    @cached_property
    def has_critical_section(self) -> bool:
        return self.symbol.has("__critical") or any(
            s.kind is Kind.CRITICAL for s in self.statements
        )

    def assignments(self) -> Iterator[tuple[Symbol, Expr]]:
        """Each variable with a value that it is given. For `x += 1` that is the update itself."""
        yield from ((each.symbol, each.init) for each in self.declarators if each.init)
        for node in self.nodes:
            if node.op in STORES and (symbol := node.operands[0].symbol):
                yield symbol, node.operands[1] if node.text == "=" else node

    def can_name(self, symbol: Symbol) -> bool:
        """Whether a name at file scope is declared before this function, and not hidden in it."""
        own = (*self.parameters, *(each.symbol for each in self.declarators))
        return symbol.token < self.first and all(symbol.name != local.name for local in own)


class Selection(NamedTuple):
    """A `_Generic`, and the association that it chooses."""

    whole: Span
    chosen: Span
    operand: Expr | None  # the controlling one, unless that is a type


@dataclass(frozen=True, eq=False, slots=True)
class Unit:
    """One translation unit."""

    tokens: Tokens
    spaces: dict[str, Space]
    space_declarations: list[Span]
    functions: dict[str, Function]
    statics: list[Stmt]  # the declarations that define objects of static duration, at any depth
    selections: list[Selection]
    typeofs: dict[int, str]  # the memory that SDCC drops from a `typeof`, by the token to follow
    sugared: (
        bool  # it has what `emit.c.desugaring` removes, without which control flow is not exact
    )
    skipped: list[SourceError]  # items that could not be parsed and bear on no bank
    lookup: Callable[[str], Symbol | None]  # at file scope
    mixed_declarations: bool  # a declaration may follow a statement, as it may not in C89
    is_doubtful: Callable[[], bool]  # whether what we skipped, or never read, may not be C

    def quote(self, node: Expr | Stmt) -> str:
        return self.tokens.quote(node.first, node.last)

    def nodes(self) -> Iterator[Expr]:
        """The expression nodes of all its functions."""
        return (node for function in self.functions.values() for node in function.nodes)

    def callee(self, call: Expr) -> Function | None:
        """The definition that a node calls by name, if this unit has it."""
        return self.functions.get(call.callee.name) if call.callee else None

    def function_named(self, name: str) -> Function:
        """For a name that the user has typed."""
        if name not in self.functions:
            from difflib import get_close_matches

            close = get_close_matches(name, self.functions, n=1)
            advice = f"; did you mean {close[0]}?" if close else ""
            raise PcspError(f"no function {name} is defined{advice}", Location(self.tokens.source))
        return self.functions[name]
