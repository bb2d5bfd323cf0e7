"""Reads a translation unit item by item, and decides what an item that it cannot read costs."""

import re
from collections import defaultdict

from pycparser import c_ast

from sdcc_pcsp.errors import SourceError
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.declarators import Language
from sdcc_pcsp.frontend.dialect import Dialect
from sdcc_pcsp.frontend.expressions import ExpressionReader
from sdcc_pcsp.frontend.parser import Parser, split_items
from sdcc_pcsp.frontend.scopes import Scopes
from sdcc_pcsp.frontend.statements import StatementReader
from sdcc_pcsp.frontend.tokens import Span, Tokens
from sdcc_pcsp.frontend.tree import Function, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Space

_READ_AT_ONCE = frozenset({"{", "=", "typedef", "typeof", "__typeof", "typeof_unqual"})
_ASSEMBLY_NAME = re.compile(r"_([A-Za-z_$][\w$]*)")


class UnitReader:
    """Prototypes, registers and plain variables are put off until something names them."""

    def __init__(self, tokens: Tokens, language: Language) -> None:
        self._tokens = tokens
        self._spaces: dict[str, Space] = {}
        self._scopes = Scopes(self._recall)
        self._dialect = Dialect(tokens, language.standard, self._spaces)
        self._parser = Parser(tokens, self._dialect, self._scopes.is_typedef)
        self._expressions = ExpressionReader(tokens, language, self._scopes, self._spaces)
        self._statements = StatementReader(tokens, self._parser, self._scopes, self._expressions)
        self._space_declarations: list[Span] = []
        self._functions: dict[str, Function] = {}
        self._skipped: list[SourceError] = []
        self._banked_words: set[str] = set()  # spaces, and names whose type mentions one
        self._put_off: dict[str, list[Span]] = defaultdict(list)
        self._unread: set[Span] = set()  # at first
        self._read: set[Span] = set()
        self._exposed_names: set[str] = set()

    def read(self, *, everything: bool) -> Unit:
        values = self._tokens.values
        for span in split_items(self._tokens, self._dialect):
            words = set(values[span.first : span.last + 1])
            if values[span.first] == "__addressmod":
                self._declare_space(span)
            elif _is_assembly(values[span.first]):
                self._unread.add(span)
            elif everything or words & _READ_AT_ONCE or words & self._banked_words:
                self._item(span)
            else:
                self._unread.add(span)
                for word in words:
                    if self._dialect.is_identifier(word) and not self._scopes.is_typedef(word):
                        self._put_off[word].append(span)
        self._expose_names_in_assembly()
        for name in self._exposed_names:
            if symbol := self._scopes.find_global(name):
                symbol.address_taken = True
        return Unit(
            self._tokens,
            self._spaces,
            self._space_declarations,
            self._functions,
            self._statements.statics,
            self._expressions.selections,
            self._expressions.types.typeofs,
            self._expressions.sugared,
            self._skipped,
            self._scopes.find_global,
            mixed_declarations=min(self._dialect.standards.values()) >= 1999,
            is_doubtful=self._is_doubtful,
        )

    def _is_doubtful(self) -> bool:
        """Of the items still put off, one of each form is tried. A header has only a few forms."""
        values = self._tokens.values
        respelled = {value: self._form_of(value) for value in set(values)}
        forms = {
            tuple([respelled[value] for value in values[span.first : span.last + 1]]): span
            for span in self._unread - self._read
        }
        # A name with no type before it is more often a macro that is missing than an implicit int.
        if self._skipped or any(form[0] == "<name>" or _is_assembly(form[0]) for form in forms):
            return True
        try:
            for span in forms.values():
                self._parser.item(span)
        except SourceError:
            return True
        return False

    def _form_of(self, value: str) -> str:
        if self._dialect.is_identifier(value):
            return "<type>" if self._scopes.is_typedef(value) else "<name>"
        return "<number>" if value[0].isdigit() else value

    def _recall(self, name: str) -> None:
        for span in self._put_off.pop(name, ()):
            near = self._expressions.types.near
            with self._scopes.at_file_scope():
                self._item(span)
            self._expressions.types.near = near

    def _item(self, span: Span) -> None:
        if span in self._read:
            return
        self._read.add(span)
        try:
            nodes = self._parser.item(span)
            if nodes and isinstance(nodes[0], c_ast.FuncDef):
                function = self._statements.function(nodes[0], span)
                self._functions[function.name] = function
                declared = [function.symbol]
            else:
                statement = self._statements.declaration(nodes, *span)
                declared = [declarator.symbol for declarator in statement.declarators]
        except SourceError as error:
            self._skip(span, error)
            return
        if self._spaces:
            self._note_banked_words(span, declared)

    def _note_banked_words(self, span: Span, declared: list[Symbol]) -> None:
        self._banked_words.update(s.name for s in declared if types.mentions_space(s.type))
        values = self._tokens.values
        for index in range(span.first, span.last):
            if values[index] in ("struct", "union"):
                tag = self._scopes.find_tag(values[index + 1], here=False)
                if tag and tag.name and types.mentions_space(types.Type(Shape.RECORD, tag=tag)):
                    self._banked_words.add(tag.name)

    def _skip(self, span: Span, error: SourceError) -> None:
        """Carry on without an item, unless it may touch a bank. Its names get an unknown type."""
        words = self._tokens.values[span.first : span.last + 1]
        names = {word for word in words if self._dialect.is_identifier(word)}
        known = {name: self._scopes.find_global(name) for name in sorted(names)}
        if names & self._banked_words or any(
            symbol and types.mentions_space(symbol.type) for symbol in known.values()
        ):
            raise error
        self._skipped.append(error)
        self._exposed_names |= names
        storage = Storage.TYPEDEF if "typedef" in words else Storage.EXTERN
        index = span.first
        while index <= span.last:
            name = self._tokens.values[index]
            if name in known and known[name] is None:
                self._scopes.declare(Symbol(name, types.UNKNOWN, storage, index))
            index = self._tokens.partner[index] + 1 if name in "{[" else index + 1

    def _declare_space(self, span: Span) -> None:
        words = self._tokens.values[span.first + 1 : span.last]
        const = words[1:2] == ["const"]
        if len(words) != 2 + const or not self._dialect.is_identifier(words[-1]):
            raise self._tokens.error(span.first, "expected '__addressmod SELECTOR [const] NAME;'")
        selector, name = self._scopes.find_global(words[0]), words[-1]
        if selector is None or selector.type.shape is not Shape.FUNCTION:
            raise self._tokens.error(
                span.first, f"selector '{words[0]}' is not a declared function"
            )
        if name in self._spaces:
            raise self._tokens.error(span.first, f"address space '{name}' is declared twice")
        selector.address_taken = True
        self._spaces[name] = Space(name, selector.name, const)
        self._banked_words.add(name)
        self._space_declarations.append(span)

    def _expose_names_in_assembly(self) -> None:
        """Assembly can call a function without any of our arrangements."""
        if "__asm" not in self._tokens.text:
            return
        values = self._tokens.values
        for index, value in enumerate(values):
            if _is_assembly(value):
                last = self._tokens.partner.get(index + 1, index) if value == "__asm__" else index
                text = "".join(values[index : last + 1]).replace('""', "")
                found = _ASSEMBLY_NAME.findall(text)
                self._exposed_names.update(name for name in found if name in self._functions)


def _is_assembly(value: str) -> bool:
    return value == "__asm__" or value.endswith("__endasm")
