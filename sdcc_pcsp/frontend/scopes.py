"""Names and tags, by block."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sdcc_pcsp.frontend.tree import Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Tag, Type


class Scopes:
    """The symbol table.

    `recall` is given each name that is sought at file scope, to read what was put off.
    """

    def __init__(self, recall: Callable[[str], None]) -> None:
        self._recall = recall
        self._names: list[dict[str, Symbol]] = [{}]
        self._tags: list[dict[str, Tag]] = [{}]
        self._linked: dict[str, Symbol] = {}  # also holds what only a block has declared
        self.function: str | None = None

    @property
    def in_block(self) -> bool:
        return len(self._names) > 1

    @contextmanager
    def block(self) -> Iterator[None]:
        self._names.append({})
        self._tags.append({})
        try:
            yield
        finally:
            self._names.pop()
            self._tags.pop()

    @contextmanager
    def at_file_scope(self) -> Iterator[None]:
        saved = self._names, self._tags, self.function
        self._names, self._tags, self.function = self._names[:1], self._tags[:1], None
        try:
            yield
        finally:
            self._names, self._tags, self.function = saved

    def is_typedef(self, name: str) -> bool:
        symbol = self._names[0].get(name)
        return symbol is not None and symbol.storage is Storage.TYPEDEF

    def find(self, name: str) -> Symbol | None:
        for depth in range(len(self._names) - 1, 0, -1):
            if name in self._names[depth]:
                return self._names[depth][name]
        return self.find_global(name)

    def find_global(self, name: str) -> Symbol | None:
        self._recall(name)
        return self._names[0].get(name) or self._linked.get(name)

    def declare(self, symbol: Symbol) -> Symbol:
        """Enter a name. A redeclaration gives the earlier symbol, with what it adds."""
        has_linkage = symbol.storage is Storage.EXTERN or (
            symbol.storage is Storage.STATIC and not self.in_block
        )
        if has_linkage:
            self._recall(symbol.name)
            earlier = self._linked.setdefault(symbol.name, symbol)
            if earlier is not symbol:
                _merge(earlier, symbol)
                symbol = earlier
        else:
            symbol.owner = self.function
        self._names[-1][symbol.name] = symbol
        return symbol

    def find_tag(self, name: str, *, here: bool) -> Tag | None:
        scopes = self._tags[-1:] if here else reversed(self._tags)
        return next((tags[name] for tags in scopes if name in tags), None)

    def declare_tag(self, tag: Tag) -> Tag:
        if tag.name:
            self._tags[-1][tag.name] = tag
        return tag


def _merge(earlier: Symbol, later: Symbol) -> None:
    earlier.type = _composite(earlier.type, later.type)
    if later.storage is Storage.STATIC:
        earlier.storage = Storage.STATIC
    if later.absolute:
        earlier.absolute, earlier.value = True, later.value
    if later.defined:
        earlier.declared = earlier.first_token
        earlier.defined, earlier.token = True, later.token
    earlier.inline |= later.inline
    earlier.noreturn |= later.noreturn


def _composite(earlier: Type, later: Type) -> Type:
    if earlier.shape is not later.shape:
        return later
    if later.shape is Shape.FUNCTION:
        attributes = tuple(dict.fromkeys(earlier.attributes + later.attributes))
        return (earlier if later.parameters is None else later)._replace(attributes=attributes)
    if later.shape is Shape.ARRAY and not later.bound:
        return earlier.qualified_like(later)
    return later.qualified_like(earlier)
