"""Reads declarations, statements and function definitions into the typed tree."""

from pycparser import c_ast

from sdcc_pcsp.frontend import constants, types
from sdcc_pcsp.frontend.declarators import address_span, name_token
from sdcc_pcsp.frontend.expressions import ExpressionReader
from sdcc_pcsp.frontend.initialisers import completed
from sdcc_pcsp.frontend.parser import Assembly, Critical, Declaring, Labelled, Node, Parser, Spanned
from sdcc_pcsp.frontend.scopes import Scopes
from sdcc_pcsp.frontend.tokens import Span, Tokens
from sdcc_pcsp.frontend.tree import Declarator, Expr, Function, Kind, Op, Stmt, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Type


class StatementReader:
    def __init__(
        self, tokens: Tokens, parser: Parser, scopes: Scopes, expressions: ExpressionReader
    ) -> None:
        self._tokens = tokens
        self._parser = parser
        self._scopes = scopes
        self._expressions = expressions
        self._types = expressions.types
        self.statics: list[Stmt] = []

    def function(self, node: Node, span: Span) -> Function:
        self._types.near = span.first
        with self._scopes.block():
            self._scopes.function = node.decl.name
            try:
                own, parameters = self._types.function(node.decl.type, node.param_decls)
                with self._scopes.at_file_scope():
                    symbol = self._declare(node.decl, own, defined=True)
                for parameter in parameters:
                    self._refuse_banked_auto(parameter)
                items = self._items(node.body)
            finally:
                self._scopes.function = None
        body = Stmt(Kind.BLOCK, node.body.coord.column, span.last, body=items)
        return Function(symbol, tuple(parameters), body, span.first)

    def declaration(self, nodes: list[Node], first: int, last: int) -> Stmt:
        self._types.near = first
        declarators = []
        for node in nodes:
            if last == first + 2 and self._tokens.values[first] in ("struct", "union"):
                self._types.declare_tag(node.type)
            elif isinstance(node, c_ast.Decl | c_ast.Typedef):
                own = self._types.read(node.type)
                if node.name:
                    declarators.append(self._declarator(node, own, last))
        statement = Stmt(Kind.DECLARATION, first, last, declarators=tuple(declarators))
        if any(d.defines and d.symbol.storage is not Storage.AUTO for d in declarators):
            self.statics.append(statement)
        return statement

    def _declarator(self, node: Node, own: Type, last: int) -> Declarator:
        written = getattr(node, "init", None)
        defines = written is not None or not {"extern", "typedef"} & set(node.storage)
        defines = defines and own.shape is not Shape.FUNCTION
        if "constexpr" in node.storage and not (own.space and own.space.const):
            own = own.unqualified().qualified_like(own._replace(space=None))  # it needs no RAM
        if self._scopes.in_block and not {"static", "extern", "typedef"} & set(node.storage):
            own = own.outside_banks()
        elif "typedef" not in node.storage:
            own = self._types.in_place(node.type, own)
        symbol = self._declare(node, own, defined=defines)
        self._refuse_banked_auto(symbol)
        init = None if written is None else self._expressions.value(written)
        if init and isinstance(getattr(node.type, "type", None), c_ast.InferredType):
            symbol.type = init.type.qualified_like(own)
        if init and symbol.type.shape is Shape.ARRAY and not symbol.type.bound:
            symbol.type = completed(symbol.type, init, self._tokens)
        if init and "constexpr" in node.storage:
            symbol.type = symbol.type.qualified_like(types.VOID._replace(const=True))
            if symbol.type.shape is Shape.INTEGER:
                symbol.constant = constants.wrap(init.value, symbol.type)
        end = name = name_token(node)
        while self._tokens.values[end + 1] not in ("=", ",", ";") and end + 1 < last:
            end = max(end + 1, self._tokens.partner.get(end + 1, 0))
        return Declarator(symbol, name, end, init, defines)

    def _declare(self, node: Node, own: Type, *, defined: bool) -> Symbol:
        storage = Storage.EXTERN
        if "typedef" in node.storage:
            storage = Storage.TYPEDEF
        elif "static" in node.storage:
            storage = Storage.STATIC
        elif self._scopes.in_block and defined:
            storage = Storage.AUTO
        symbol = Symbol(node.name, own, storage, name_token(node), defined=defined)
        specifiers = getattr(node, "funcspec", ())
        symbol.inline, symbol.noreturn = "inline" in specifiers, "_Noreturn" in specifiers
        if address := address_span(node):
            symbol.absolute = True
            symbol.value = self._expressions.read(self._parser.expression(address)).value
        earlier = self._scopes.find_global(node.name) if own.shape is Shape.FUNCTION else None
        if (
            earlier
            and earlier.type.shape is own.shape
            and types.signatures_clash(earlier.type, own)
        ):
            problem = f"'{node.name}' was declared before, with pointers into other banks"
            raise self._tokens.error(symbol.token, problem)
        return self._scopes.declare(symbol)

    def _refuse_banked_auto(self, symbol: Symbol) -> None:
        if symbol.storage is Storage.AUTO and symbol.type.space:
            raise self._tokens.error(
                symbol.token or self._types.near,
                f"'{symbol.name}' is automatic, so it cannot be in the named address space"
                f" '{symbol.type.space.name}'; make it static",
            )

    def _items(self, compound: Node) -> tuple[Stmt, ...]:
        return tuple([self._statement(item) for item in compound.block_items or ()])

    def _value(self, node: Node | None) -> Expr | None:
        return None if node is None else self._expressions.value(node)

    def _bodies(self, *bodies: Spanned | None) -> tuple[Stmt, ...]:
        return tuple([self._statement(body) for body in bodies if body is not None])

    def _statement(self, spanned: Spanned) -> Stmt:
        node, first, last = spanned
        self._types.near = first
        match node:
            case list():
                return self.declaration(node, first, last)
            case c_ast.Compound():
                with self._scopes.block():
                    return Stmt(Kind.BLOCK, first, last, body=self._items(node))
            case c_ast.If():
                test = self._value(node.cond)
                return Stmt(Kind.IF, first, last, test, self._bodies(node.iftrue, node.iffalse))
            case c_ast.While() | c_ast.DoWhile() | c_ast.Switch():
                kind = _TESTS[type(node)]
                return Stmt(kind, first, last, self._value(node.cond), self._bodies(node.stmt))
            case c_ast.For():
                with self._scopes.block():
                    return self._for(node, first, last)
            case Declaring():
                with self._scopes.block():
                    return self._declaring(node, first, last)
            case Labelled():
                is_case = node.name in ("case", "default")
                kind, value = Kind.CASE if is_case else Kind.LABEL, self._value(node.value)
                body = self._bodies(node.body)
                return Stmt(kind, first, last, value, body, label=node.name, colon=node.colon)
            case Critical():
                return Stmt(Kind.CRITICAL, first, last, body=self._bodies(node.body))
            case c_ast.Goto():
                return Stmt(Kind.GOTO, first, last, label=node.name)
            case c_ast.Break():
                return Stmt(Kind.BREAK, first, last)
            case c_ast.Continue():
                return Stmt(Kind.CONTINUE, first, last)
            case c_ast.Return():
                result = self._value(node.expr)
                self._expressions.sugared |= bool(result and result.type.shape is Shape.RECORD)
                return Stmt(Kind.RETURN, first, last, result)
            case Assembly():
                return Stmt(
                    Kind.EXPRESSION, first, last, Expr(Op.ASSEMBLY, types.VOID, first, last - 1)
                )
            case c_ast.EmptyStatement():
                return Stmt(Kind.EXPRESSION, first, last)
        return Stmt(Kind.EXPRESSION, first, last, self._value(node))

    def _declaring(self, node: Declaring, first: int, last: int) -> Stmt:
        self._expressions.sugared = True
        init = self.declaration(*node.declaration)
        if not init.declarators and node.test is None:
            raise self._tokens.error(first, "this declares nothing to test")
        kind = Kind.IF if self._tokens.values[first] == "if" else Kind.SWITCH
        return Stmt(kind, first, last, self._value(node.test), self._bodies(*node.bodies), init)

    def _for(self, node: Node, first: int, last: int) -> Stmt:
        end = first + 2
        while self._tokens.values[end] != ";":
            end = self._tokens.partner.get(end, end) + 1
        if isinstance(node.init, c_ast.DeclList):
            init = self.declaration(node.init.decls, first + 2, end)
        else:
            init = Stmt(Kind.EXPRESSION, first + 2, end, self._value(node.init))
        test, step = self._value(node.cond), self._value(node.next)
        return Stmt(Kind.FOR, first, last, test, self._bodies(node.stmt), init, step)


_TESTS = {c_ast.While: Kind.WHILE, c_ast.DoWhile: Kind.DO, c_ast.Switch: Kind.SWITCH}
