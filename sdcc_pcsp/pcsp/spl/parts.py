"""The SPL grammar: three atoms and three operations, plus jumps to named terminals.

Every part has the terminals S (start), T (terminate), B (break) and C (continue). A part only
describes a graph, so one part may be used many times and gets new vertices each time.
"""

from collections.abc import Hashable
from typing import Final, Generic, Literal, TypeVar

P = TypeVar("P")
P_co = TypeVar("P_co", covariant=True)

Kind = Literal["atom", "break", "continue", "jump", "label", "series", "parallel", "loop"]


class Part(Generic[P_co]):
    """A program fragment. Make one with the functions of this module, and never change it."""

    # A frozen dataclass would take three times as long to make, and there is one for each edge.
    __slots__ = ("children", "endless", "kind", "name", "payloads")

    def __init__(
        self,
        kind: Kind,
        children: "tuple[Part[P_co], ...]" = (),
        payloads: tuple[P_co | None, ...] = (),
        name: Hashable = None,
        endless: bool = False,
    ) -> None:
        self.kind: Final = kind
        self.children: Final = children
        self.payloads: Final = payloads
        self.name: Final = name
        self.endless: Final = endless

    def __repr__(self) -> str:
        return f"<Part {self.kind}>"


def atom(payload: P | None = None) -> Part[P]:
    """An edge S -> T."""
    return Part("atom", (), (payload,))


def break_(payload: P | None = None) -> Part[P]:
    """An edge S -> B."""
    return Part("break", (), (payload,))


def continue_(payload: P | None = None) -> Part[P]:
    """An edge S -> C."""
    return Part("continue", (), (payload,))


def jump(name: Hashable, payload: P | None = None) -> Part[P]:
    """An edge from S to the vertex called `name`: a vertex of its own if no label names one."""
    return Part("jump", (), (payload,), name)


def label(name: Hashable, payload: P | None = None) -> Part[P]:
    """An edge S -> T, whose T is the vertex called `name`."""
    return Part("label", (), (payload,), name)


def series(*parts: Part[P]) -> Part[P]:
    """Each part's T is the next one's S; all share B and C. Of nothing, a plain atom."""
    if len(parts) < 2:
        return parts[0] if parts else Part("atom", (), (None,))
    return Part("series", parts)


def parallel(*parts: Part[P]) -> Part[P]:
    """The parts share all four terminals. Their edges stay distinct. Of nothing, no edge."""
    return parts[0] if len(parts) == 1 else Part("parallel", parts)


def loop(
    body: Part[P],
    *,
    enter: P | None = None,
    leave: P | None = None,
    repeat: P | None = None,
    resume: P | None = None,
    escape: P | None = None,
    endless: bool = False,
) -> Part[P]:
    """A loop round `body`, whose terminals are S1, T1, B1 and C1.

    The edges are numbered in this order: `enter` S -> S1, `leave` S -> T (omitted if `endless`),
    those of the body, `repeat` T1 -> S, `resume` C1 -> S, `escape` B1 -> T.
    """
    return Part("loop", (body,), (enter, leave, repeat, resume, escape), None, endless)
