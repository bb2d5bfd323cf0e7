"""Types pycparser's expressions, and finds the tokens of each."""

import re
from itertools import chain, repeat

from pycparser import c_ast

from sdcc_pcsp.frontend import constants, operators, types
from sdcc_pcsp.frontend.declarators import Language, TypeReader
from sdcc_pcsp.frontend.initialisers import completed
from sdcc_pcsp.frontend.parser import Node
from sdcc_pcsp.frontend.scopes import Scopes
from sdcc_pcsp.frontend.tokens import Span, Tokens
from sdcc_pcsp.frontend.tree import OMITTED, Expr, Op, Selection, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Space, Type

_LVALUES = (Op.NAME, Op.DEREF, Op.MEMBER, Op.STRING, Op.COMPOUND)
_STRING_BUILTIN = re.compile("__builtin_(?:(memcpy|memset)|strn?cpy|strchr)")
ROTATIONS = ("__builtin_rot", "__builtin_rlc", "__builtin_rrc", "__builtin_swap")


class ExpressionReader:
    def __init__(
        self, tokens: Tokens, language: Language, scopes: Scopes, spaces: dict[str, Space]
    ) -> None:
        self._tokens = tokens
        self._scopes = scopes
        self._language = language
        self.types = TypeReader(tokens, language, scopes, spaces, self.constant)
        self.selections: list[Selection] = []
        self.sugared = False

    def read(self, node: Node) -> Expr:
        """An expression as written: an lvalue stays one."""
        visit = getattr(self, f"_visit_{type(node).__name__}", None)
        if visit is None:
            raise self._tokens.error(self.types.near, "statements cannot stand in an expression")
        expr: Expr = visit(node)
        return expr

    def value(self, node: Node) -> Expr:
        """An expression whose value is used: an object is loaded, an array decays."""
        expr = self.read(node)
        if expr.type.shape in (Shape.ARRAY, Shape.FUNCTION):
            return self._address(expr, "", expr.first, expr.last)
        if expr.symbol and expr.symbol.constant is not None:
            own, value = expr.type.unqualified(), expr.symbol.constant
            return Expr(Op.CONSTANT, own, expr.first, expr.last, value=value)
        if expr.op in _LVALUES:
            return Expr(Op.LOAD, types.value_type(expr.type), expr.first, expr.last, (expr,))
        return expr

    def constant(self, node: Node) -> Expr:
        """An expression as written, with its value also if it only names a `constexpr`."""
        expr = self.read(node)
        if expr.symbol:
            expr.value = expr.symbol.constant
        return expr

    def _outer(self, expr: Expr) -> Span:
        """An operand's tokens with its parentheses."""
        first, last, partner = expr.first, expr.last, self._tokens.partner
        while partner.get(first - 1) == last + 1 and self._tokens.values[last + 1] == ")":
            first, last = first - 1, last + 1
        return Span(first, last)

    def _over(self, op: Op, result: Type, operands: tuple[Expr, ...], text: str = "") -> Expr:
        first, last = self._outer(operands[0]).first, self._outer(operands[-1]).last
        return Expr(op, result, first, last, operands, text)

    def _address(self, operand: Expr, text: str, first: int, last: int) -> Expr:
        decays = not text and operand.type.shape is Shape.ARRAY
        root = operand
        while root.op is Op.MEMBER:
            root = root.operands[0]
        if root.symbol:
            root.symbol.address_taken = True
        pointer = self.types.pointer_to(operand.type.inner if decays else operand.type)
        return Expr(Op.ADDRESS, pointer, first, last, (operand,), text)

    def _visit_ID(self, node: Node) -> Expr:
        token, symbol = node.coord.column, self._scopes.find(node.name)
        if symbol is None and node.name == "__func__":
            letter = self.types.char._replace(const=True)
            return Expr(Op.STRING, Type(Shape.ARRAY, target=letter), token, token)
        if symbol is None and node.name == "__va_start":  # where the variable arguments lie
            symbol = Symbol(node.name, Type(Shape.ARRAY, target=types.UCHAR), Storage.AUTO, token)
        if symbol is None:
            raise self._tokens.error(token, f"'{node.name}' is not declared")
        if symbol.storage is Storage.ENUMERATOR:
            return Expr(Op.CONSTANT, symbol.type, token, token, value=symbol.value)
        if symbol.owner and symbol.storage is Storage.STATIC:
            symbol.mentions.append(token)
        return Expr(Op.NAME, symbol.type, token, token, symbol=symbol)

    def _visit_Constant(self, node: Node) -> Expr:
        first = last = node.coord.column
        values = self._tokens.values
        if node.type != "string":
            own, value = constants.literal(node.value, self.types.difference)
            return Expr(Op.LITERAL, own, first, last, value=value)
        while values[last + 1].endswith('"'):
            last += 1
        own = constants.string_type(values[first : last + 1], self.types.char)
        return Expr(Op.STRING, own, first, last)

    def _visit_UnaryOp(self, node: Node) -> Expr:
        sign = node.op
        if sign not in ("&", "*", "+", "-", "~", "!", "++", "--", "p++", "p--"):
            return self._measure(node)
        operand = self.read(node.expr) if len(sign) > 1 or sign == "&" else self.value(node.expr)
        first, last = self._outer(operand)
        first, last = (first, last + 1) if sign[0] == "p" else (first - 1, last)
        if sign == "&":
            return self._address(operand, sign, first, last)
        if sign == "*":
            return Expr(Op.DEREF, self._pointee(operand), first, last, (operand,), sign)
        if len(sign) > 1:
            return Expr(Op.INCREMENT, types.value_type(operand.type), first, last, (operand,), sign)
        result = types.INT if sign == "!" else types.promote(operand.type)
        value = constants.fold_unary(sign, operand.value, result)
        return Expr(Op.UNARY, result, first, last, (operand,), sign, value=value)

    def _measure(self, node: Node) -> Expr:
        """`sizeof` and its kin evaluate nothing, so their operand is dropped."""
        first = node.coord.column
        if isinstance(node.expr, c_ast.Typename):
            measured, last = self.types.read(node.expr), self._tokens.partner[first + 1]
        else:
            operand = self.read(node.expr)
            measured, last = operand.type, self._outer(operand).last
        value = types.size_of(measured) if node.op == "sizeof" else measured.length
        value = 1 if "lignof" in node.op else value
        return Expr(Op.CONSTANT, types.of_count(value), first, last, value=value)

    def _pointee(self, pointer: Expr) -> Type:
        if pointer.type.shape not in (Shape.POINTER, Shape.UNKNOWN):
            raise self._tokens.error(pointer.first, "this is used as a pointer but is not one")
        return pointer.type.inner

    def _visit_ArrayRef(self, node: Node) -> Expr:
        pointer, index = self.value(node.name), self.value(node.subscript)
        first, last = self._outer(pointer)
        if index.type.shape is Shape.POINTER:
            pointer, index = index, pointer
        last = self._tokens.partner[last + 1]
        return Expr(Op.DEREF, self._pointee(pointer), first, last, (pointer, index), "[]")

    def _visit_StructRef(self, node: Node) -> Expr:
        record = self.read(node.name) if node.type == "." else self.value(node.name)
        first, name = self._outer(record).first, node.field.name
        if node.type == "->":
            record = Expr(Op.DEREF, self._pointee(record), record.first, record.last, (record,))
        member = types.find_member(record.type, name)
        if member is None and record.type.shape is not Shape.UNKNOWN:
            raise self._tokens.error(node.field.coord.column, f"there is no member '{name}'")
        member = member or record.type
        return Expr(Op.MEMBER, member, first, node.field.coord.column, (record,), name)

    def _visit_Cast(self, node: Node) -> Expr:
        target, operand = self.types.read(node.to_type).unqualified(), self.value(node.expr)
        value = constants.wrap(operand.value, target)
        last = self._outer(operand).last
        return Expr(Op.CAST, target, node.coord.column, last, (operand,), value=value)

    def _visit_BinaryOp(self, node: Node) -> Expr:
        left, right = self.value(node.left), self.value(node.right)
        result, value = operators.binary(node.op, left, right, self.types.difference)
        op = Op.LOGICAL if node.op in ("&&", "||") else Op.BINARY
        expr = self._over(op, result, (left, right), node.op)
        expr.value = value
        return expr

    def _visit_Assignment(self, node: Node) -> Expr:
        target, source = self.read(node.lvalue), self.value(node.rvalue)
        return self._over(Op.ASSIGN, types.value_type(target.type), (target, source), node.op)

    def _visit_TernaryOp(self, node: Node) -> Expr:
        test = self.value(node.cond)
        if node.iftrue is None:
            self.sugared, mark = True, self._outer(test).last + 1
            yes = Expr(Op.CONSTANT, test.type, mark, mark, text=OMITTED, value=test.value)
        else:
            yes = self.value(node.iftrue)
        no = self.value(node.iffalse)
        expr = self._over(Op.CONDITIONAL, operators.either(yes, no), (test, yes, no))
        if test.value is not None:
            expr.value = constants.wrap((yes if test.value else no).value, expr.type)
        return expr

    def _visit_ExprList(self, node: Node) -> Expr:
        parts = tuple([self.value(part) for part in node.exprs])
        return self._over(Op.COMMA, parts[-1].type, parts)

    def _visit_FuncCall(self, node: Node) -> Expr:
        name = node.name.name if isinstance(node.name, c_ast.ID) else None
        if name == "__builtin_offsetof":
            first = node.coord.column
            record, designator = node.args.exprs
            _, offset = self._designated(self.types.read(record), designator)
            last = self._tokens.partner[first + 1]
            return Expr(Op.CONSTANT, types.of_count(offset), first, last, value=offset)
        if name and self._scopes.find(name) is None:
            self._declare_implicitly(name, node.coord.column)
        callee = self.read(node.name)
        if callee.type.shape is not Shape.FUNCTION and callee.op in _LVALUES:
            callee = Expr(Op.LOAD, callee.type.unqualified(), callee.first, callee.last, (callee,))
        arguments = [self.value(argument) for argument in (node.args.exprs if node.args else ())]
        first, last = self._outer(callee)
        result = signature(callee).inner.unqualified()
        if name in ROTATIONS and arguments:
            result = arguments[0].type
        call = Expr(Op.CALL, result, first, self._tokens.partner[last + 1], (callee, *arguments))
        call.order = (*self._in_order(call, arguments), callee)
        return call

    def _in_order(self, call: Expr, arguments: list[Expr]) -> list[Expr]:
        """Arguments for the stack go from right to left. A variable is read only to be passed."""
        if self._language.from_the_right:
            return arguments[::-1]
        called = signature(call.operands[0])
        on_stack = self._language.reentrant or called.variadic or "__reentrant" in called.attributes
        on_stack |= any(
            p.text.startswith("stackauto") and p.token <= call.first for p in self._tokens.pragmas
        )
        parameters = called.parameters or ()
        late = {
            argument
            for argument, parameter in zip(
                arguments, chain(parameters, repeat(types.INT)), strict=False
            )
            if argument.op is Op.LOAD and argument.operands[0].op is Op.NAME
            if argument.type.size >= parameter.size
        }
        return sorted(arguments[::-1] if on_stack else arguments, key=late.__contains__)

    def _designated(self, record: Type, designator: Node) -> tuple[Type, int | None]:
        """The type and the offset of the part of `record` that `offsetof` names."""
        if isinstance(designator, c_ast.ID):
            part = types.find_member(record, designator.name)
            return part or types.UNKNOWN, types.offset_of(record, designator.name)
        outer, start = self._designated(record, designator.name)
        if isinstance(designator, c_ast.StructRef):
            part, offset = self._designated(outer, designator.field)
        else:
            part, index = outer.inner, self.value(designator.subscript).value
            size = types.size_of(part)
            offset = None if index is None or size is None else index * size
        return part, None if start is None or offset is None else start + offset

    def _declare_implicitly(self, name: str, token: int) -> None:
        result = types.UNKNOWN if name.startswith("__builtin_") else types.INT
        if builtin := _STRING_BUILTIN.fullmatch(name):
            result = self.types.pointer_to(types.VOID if builtin[1] else self.types.char)
        self._scopes.declare(
            Symbol(name, Type(Shape.FUNCTION, target=result), Storage.EXTERN, token)
        )

    def _visit_InitList(self, node: Node) -> Expr:
        first = node.coord.column
        values = tuple([self.value(value) for value in node.exprs])
        text = "designated" if any(value.designators for value in values) else ""
        return Expr(Op.LIST, types.VOID, first, self._tokens.partner[first], values, text)

    def _visit_NamedInitializer(self, node: Node) -> Expr:
        value = self.value(node.expr)
        value.designators = tuple(
            [d.name if isinstance(d, c_ast.ID) else self.value(d.expr).value for d in node.name]
        )
        return value

    def _visit_CompoundLiteral(self, node: Node) -> Expr:
        own, init = self.types.read(node.type).outside_banks(), self.read(node.init)
        static = "static" in node.storage or self._scopes.function is None
        if own.space and not static:
            problem = "an automatic compound literal cannot be placed in a bank"
            raise self._tokens.error(init.first, problem)
        if own.shape is Shape.ARRAY and not own.bound:
            own = completed(own, init, self._tokens)
        self.sugared = True
        return Expr(Op.COMPOUND, own, node.coord.column, init.last, (init,), "static" * static)

    def _visit_GenericSelection(self, node: Node) -> Expr:
        """Stands for the association that it chooses, stretched over all of its tokens."""
        first, is_type = node.coord.column, isinstance(node.expr, c_ast.Typename)
        operand = None if is_type else self.value(node.expr)
        given = operand.type if operand else self.types.read(node.expr)
        if operand and self._tokens.values[operand.first] == "sizeof" and operand.op is Op.CONSTANT:
            given = types.UINT  # the choice is by C's rules
        matches = [
            option
            for option in sorted(node.associations, key=lambda option: option.type is None)
            if option.type is None or types.compatible(self.types.read(option.type), given)
        ]
        if not matches or given.shape is Shape.UNKNOWN:
            raise self._tokens.error(first, "cannot tell which association _Generic chooses")
        chosen = self.read(matches[0].expr)
        whole = Span(first, self._tokens.partner[first + 1])
        self.selections.append(Selection(whole, Span(chosen.first, chosen.last), operand))
        chosen.first, chosen.last = whole
        return chosen


def signature(callee: Expr) -> Type:
    """The type of the function that the first operand of a CALL designates or points at."""
    return callee.type.inner if callee.type.shape is Shape.POINTER else callee.type
