"""Spells types as C, for temporaries and for the images of initialised objects."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from sdcc_pcsp.emit.c.text import Patch, copy
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.frontend.types import Shape, Tag, Type


class Declarations:
    """An anonymous struct gets a tag the first time that it has to be named: see `patches`.

    Inside `functions`, a pointer to a function gets a typedef that goes before the function. At a
    parameter list in a block, SDCC forgets the variables of earlier blocks one level down.
    """

    def __init__(self, tokens: Tokens, functions: Iterable[Function] = ()) -> None:
        self._tokens = tokens
        self._functions = sorted((function.first, function.body.last) for function in functions)
        self._typedefs: dict[int, list[str]] = {}  # by the token that they go before
        self._invented: dict[Tag, str] = {}

    def declare(self, declared: Type, name: str, near: int) -> str:
        """`declared name`, without a semicolon. `near` is the token to blame if it is unknown."""
        qualifiers = _qualifiers(declared)
        if declared.shape is Shape.POINTER:
            if alias := self._typedef(declared, near):
                return f"{qualifiers}{alias} {name}"
            inner = f"*{qualifiers}{name}"
            nested = declared.inner.shape in (Shape.ARRAY, Shape.FUNCTION)
            return self.declare(declared.inner, f"({inner})" if nested else inner, near)
        if declared.shape is Shape.ARRAY:
            return self.declare(declared.inner, f"{name}[{declared.bound}]", near)
        if declared.shape is Shape.FUNCTION:
            parameters = [self.declare(p, "", near).strip() for p in declared.parameters or ()]
            if declared.parameters is not None:
                parameters = parameters + ["..."] * declared.variadic or ["void"]
            call = " ".join([f"{name}({', '.join(parameters)})", *declared.attributes])
            return self.declare(declared.inner, call, near)
        if declared.shape is Shape.UNKNOWN:
            raise self._tokens.error(
                near,
                "this expression spans banks, and the type of a part of it is not known;"
                " assign that part to a variable first",
            )
        base = declared.name if declared.tag is None else self._tagged(declared.tag)
        return f"{qualifiers}{base} {name}"

    def patches(self) -> list[Patch]:
        """These must come before any other patch of the same token."""
        tags = [Patch(t.token, t.token, [f" {name} {{"]) for t, name in self._invented.items()]
        return tags + [
            Patch(first, first, [*typedefs, copy(self._tokens, first, first)])
            for first, typedefs in self._typedefs.items()
        ]

    def _typedef(self, pointer: Type, near: int) -> str | None:
        index = bisect_right(self._functions, (near, len(self._tokens.values))) - 1
        if pointer.inner.shape is not Shape.FUNCTION or index < 0:
            return None
        first, last = self._functions[index]
        if near > last or any(tag.token > first for tag in tags_of(pointer)):
            return None
        typedefs = self._typedefs.setdefault(first, [])
        name = f"__pcsp_type{near}_{len(typedefs)}"
        typedefs.append(f"typedef {self.declare(pointer.unqualified(), name, -1)}; ")
        return name

    def _tagged(self, tag: Tag) -> str:
        name = tag.name or self._invented.setdefault(tag, f"__pcsp_tag{tag.token}")
        return f"{tag.keyword} {name}"


def tags_of(outer: Type) -> Iterator[Tag]:
    yield from [outer.tag] if outer.tag else ()
    for part in (*(outer.parameters or ()), *([outer.target] if outer.target else ())):
        yield from tags_of(part)


def _qualifiers(qualified: Type) -> str:
    words = [
        "const" if qualified.const else "",
        "volatile" if qualified.volatile else "",
        qualified.space.name if qualified.space else "",
        "" if qualified.memory == "__sfr" else qualified.memory,
    ]
    return "".join(f"{word} " for word in words if word)
