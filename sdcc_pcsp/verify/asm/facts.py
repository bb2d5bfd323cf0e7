"""What the verifier is told of the C. Labels are as the assembly spells them."""

from collections.abc import Mapping
from typing import NamedTuple

Place = int | str  # an address, or a label


class Region(NamedTuple):
    """Where an address may lead: an object, or wherever a pointer of some type does."""

    label: str = ""  # of the object, if it is known
    bank: str = ""  # a key of `Facts.needs`; "" for memory that is always in view
    layout: int = 0  # its index in `Facts.layouts`; 0 if it is not known to hold such pointers


class Layout(NamedTuple):
    """The pointers in a type that lead into a bank, or to more such pointers."""

    size: int  # of one element
    pointers: Mapping[int, tuple[Region, int]]  # by offset, each with its size


class Parameter(NamedTuple):
    size: int  # 0 if that does not tell how it is passed, as for a struct
    target: Region | None = None  # of a pointer


class Signature(NamedTuple):
    parameters: tuple[Parameter, ...] | None = None
    result: Parameter | None = None
    variadic: bool = False
    attributes: tuple[str, ...] = ()  # with `__banked` and `__reentrant` also where flags say so


class Callee(NamedTuple):
    """A function that the C calls or defines."""

    signature: Signature = Signature()
    direct: bool = True  # a call runs its C and nothing else
    noreturn: bool = False
    keeps: bool = False  # it changes no window, on trust
    leaves: tuple[str, ...] = ()  # the selectors that it ends on, on trust
    returns_into: int | None = None  # the argument that its result is an offset from


class Argument(NamedTuple):
    outside: frozenset[str]  # the banks that it does not lead into
    layout: int = 0  # of the local that it is the address of


class Site(NamedTuple):
    """One call in the C."""

    banks: tuple[str, ...]  # those that it needs for its arguments
    arguments: tuple[Argument, ...]


class Body(NamedTuple):
    """A function that the C defines, together with the `inline` ones that it calls."""

    private: bool = False  # all of its calls are in this file, and by name
    calls_pointers: bool = False
    exposed: int = 0  # the size of its largest local whose address is taken
    # None if every access is judged. Otherwise only those to named objects are, other than these.
    exempt: frozenset[str] | None = None
    opaque: bool = False  # it expands a selector that is `inline`, so its selects do not show
    sites: Mapping[str, tuple[Site, ...]] = {}  # all the calls of each callee, or none
    shadows: Mapping[str, frozenset[str]] = {}  # the callees after which each may be read
    paged: frozenset[str] = frozenset()  # the objects of managed windows that are judged in it
    resident: tuple[str, ...] = ()  # the banks that it runs from
    keeps: tuple[str, ...] = ()  # the windows that its callers count on it to leave as they were
    leaves: tuple[str, ...] = ()  # the banks that they count on it to return with


class Store(NamedTuple):
    """One of the constant stores that a selector consists of."""

    places: tuple[Place, ...]  # the names of one byte
    value: int | None


class Need(NamedTuple):
    """What an access to a region requires."""

    banks: tuple[str, ...]  # any one of them
    description: str
    is_managed: bool = False


class Pager(NamedTuple):
    """The register of a managed window. Its shadow is another, which counts as a window too."""

    window: str
    owner: str  # for a shadow, the window that it tells of; or else `window`
    mask: int
    registers: frozenset[Place]  # the names of the byte that takes the number
    overlapping: frozenset[Place]  # all whose stores may change it
    is_in_memory: bool  # so that a pointer can reach it
    functions: frozenset[str]  # those that the C verifier has run
    vectors: Mapping[str, int]  # the handlers that the hardware starts on a known bank

    def bank(self, number: int) -> str:
        return f"{self.window} {number & self.mask}"


class Facts(NamedTuple):
    """A static local goes by its label without SDCC's numbers, as `_function_name$`."""

    source: str
    port: str
    family: str
    windows: Mapping[str, str]  # by bank; that of a named space goes by its selector
    names: Mapping[str, str]  # of the banks, for messages
    needs: Mapping[str, Need]
    stores: Mapping[str, tuple[Store, ...]]  # by selector
    registers: Mapping[Place, tuple[str, ...]]  # the windows that a store changes
    objects: Mapping[str, Region]  # those that are in a bank or have a layout
    layouts: tuple[Layout, ...]
    shared: frozenset[str]  # the locals that may change other than by their names
    callees: Mapping[str, Callee]
    bodies: Mapping[str, Body]
    startup: Body = Body()
    reentrant: bool = False  # every function is, and so are SDCC's helpers
    banked_calls: bool = False
    pagers: tuple[Pager, ...] = ()
