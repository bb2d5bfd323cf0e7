"""toulbar2's .cfn: JSON in a fixed order, in which quotes, commas and colons are optional.

Braces and brackets are interchangeable. The tags ("problem", "scope" and so on) are either all
there or all left out.
"""

import json
import re
from collections.abc import Iterator, Sequence

from sdcc_pcsp.errors import Notice
from sdcc_pcsp.pcsp.instance_files.network import CostTable, Network, functions_of
from sdcc_pcsp.pcsp.instance_files.problem import Problem, Scale
from sdcc_pcsp.pcsp.instance_files.words import Words, quoted
from sdcc_pcsp.pcsp.solver import Instance

_WORD = re.compile(
    r'^[ \t]*#.*|//.*|"([^"\n]*)"|([][{}]|(?:[^][{}\s",:/]|/(?!/))+)', flags=re.MULTILINE
)
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]{0,40})(?:\.([0-9]{0,40}))?")
_OPEN, _CLOSE = ("{", "["), ("}", "]")


def read(path: str) -> Problem:
    return _Reader(Words(path, _WORD)).read()


def _is_number(word: str) -> bool:
    return word.startswith(tuple("0123456789+-."))


class _Reader:
    def __init__(self, words: Words) -> None:
        self._words = words
        self._network = Network(words)
        self._tagged = False
        self._sign, self._decimals = 1, 0
        self._variables: dict[str, int] = {}
        self._values: list[dict[str, int]] = []
        self._tables: dict[str, CostTable] = {}
        # The functions that take another's table: its name, their scope, and where they stand.
        self._borrowers: list[tuple[str, list[int], int]] = []
        self._warnings: list[Notice] = []

    def read(self) -> Problem:
        words, network = self._words, self._network
        self._expect(_OPEN)
        bound = self._header()
        for word in self._list("variables"):
            self._variable(word)
        for word in self._list("functions"):
            self._function(word)
        # toulbar2 does not read this far, and some of its own examples lack the last brace.
        self._expect(_CLOSE, words.take_if_any() or "}")
        words.finish("the end of the problem")
        for name, scope, offset in self._borrowers:
            words.offset = offset
            if name not in self._tables:
                raise words.error(f"no function called {quoted(name)} has a table to share")
            network.add(scope, self._tables[name])
        scale = Scale(network.bound(bound), network.offset, self._decimals, self._sign)
        names = {name: list(self._values[number]) for name, number in self._variables.items()}
        return Problem(network.instance(), scale, names, self._warnings)

    def _header(self) -> int:
        word = self._words.take("the problem")
        self._tagged = word == "problem"
        self._expect(_OPEN if self._tagged else (*_OPEN, "problem"), None if self._tagged else word)
        self._tag("name")
        self._words.take("the problem's name")
        self._tag("mustbe")
        word = self._words.take("the bound")
        if not word.startswith(("<", ">")) or not _DECIMAL.fullmatch(word[1:]):
            raise self._words.error(f"expected a bound such as <10.0 or >-5, found {quoted(word)}")
        self._sign, self._decimals = 1 if word[0] == "<" else -1, len(word.partition(".")[2])
        self._expect(_CLOSE)
        return self._units(word[1:])

    def _variable(self, word: str) -> None:
        name, values = f"x{len(self._values)}", dict[str, int]()
        if word not in _OPEN and not _is_number(word):
            name, word = word, self._words.take("a domain")
        if self._variables.setdefault(name, len(self._values)) < len(self._values):
            raise self._words.error(f"variable {quoted(name)} is defined twice")
        for value in self._items() if word in _OPEN else ():
            if value[:1].isdigit() or value in values:
                fault = "is defined twice" if value in values else "begins with a digit"
                raise self._words.error(f"the name of value {quoted(value)} {fault}")
            values[value] = len(values)
        size = len(values) if word in _OPEN else self._words.integer("a domain size", word)
        self._network.add_variable(size)
        self._values.append(values)

    def _function(self, name: str) -> None:
        words, network = self._words, self._network
        if name not in _OPEN:
            self._expect(_OPEN)
        count = len(self._values)
        scope = [self._index(w, "variable", self._variables, count) for w in self._list("scope")]
        network.require_arity(len(scope))
        word, default = words.take("the costs"), []
        if word == "defaultcost" if self._tagged else _is_number(word) or word == "inf":
            default = [self._cost(words.take("a default cost") if self._tagged else word)]
            word = words.take("the costs")
        if self._tagged:
            if self._expect(("costs", "type"), word) == "type":
                raise network.refuse_global(quoted(words.take("a type")))
            word = words.take("the costs")
        if word in _OPEN:
            table = self._tables[name] = self._table(scope, default)
            network.add(scope, table)
            self._expect(_CLOSE)
            return
        self._borrowers.append((word, scope, words.offset))
        if words.take("'}'") not in _CLOSE:
            raise network.refuse_global(quoted(word))
        if default:
            raise words.error("a function that shares a table cannot have a default cost")

    def _table(self, scope: list[int], default: list[int | None]) -> CostTable:
        """With a default cost the list is of tuples and their costs; without, of all costs."""
        words, shape = self._words, self._network.shape(scope)
        entries = self._network.reserve(shape)
        costs = default * entries if default else [self._cost(word) for word in self._items()]
        if len(costs) != entries:
            raise words.error(f"the scope needs {entries} costs, but {len(costs)} are given")
        for word in self._items() if default else ():
            position = 0
            for variable, size in zip(scope, shape, strict=True):
                values = self._values[variable]
                # toulbar2 calls the values without a name v0, v1 and so on.
                word = word[1:] if not values and re.fullmatch(r"v[0-9]+", word) else word
                position = position * size + self._index(word, "value", values, size)
                word = words.take("the rest of a tuple")
            if costs[position] != default[0]:
                raise words.error("this tuple already has a cost")
            costs[position] = self._cost(word)
        return self._network.table(shape, costs)

    def _index(self, word: str, what: str, names: dict[str, int], count: int) -> int:
        if word[:1].isdigit():
            return self._words.index(f"a {what}", count, word)
        if word not in names:
            raise self._words.error(f"there is no {what} called {quoted(word)}")
        return names[word]

    def _cost(self, word: str) -> int | None:
        return None if word == "inf" or (word, self._sign) == ("-inf", -1) else self._units(word)

    def _units(self, word: str) -> int:
        match = _DECIMAL.fullmatch(word)
        if not match:
            problem = f"expected a cost, a decimal number without exponent, found {quoted(word)}"
            raise self._words.error(problem)
        sign, whole, fraction = match.groups("")
        decimals = self._decimals
        if fraction[decimals:].strip("0") and not self._warnings:
            problem = f"costs such as {word} are cut to the {decimals} decimals that the bound has"
            self._warnings.append(Notice("warning", problem, self._words.location()))
        return self._sign * int(f"{sign}0{whole}{fraction[:decimals].ljust(decimals, '0')}")

    def _expect(self, choices: Sequence[str], word: str | None = None) -> str:
        word = self._words.take(repr(choices[0])) if word is None else word
        if word not in choices:
            wanted = " or ".join(map(repr, choices))
            order = "; the order of fields is fixed" * choices[-1].isalpha()
            raise self._words.error(f"expected {wanted}, found {quoted(word)}{order}")
        return word

    def _tag(self, tag: str) -> None:
        if self._tagged:
            self._expect([tag])

    def _list(self, tag: str) -> Iterator[str]:
        self._tag(tag)
        self._expect(_OPEN)
        return self._items()

    def _items(self) -> Iterator[str]:
        """The first word of each item, up to the bracket that closes the list."""
        while (word := self._words.take("a closing bracket")) not in _CLOSE:
            yield word


def write(instance: Instance, name: str) -> str:
    functions, bound = functions_of(instance)
    variables = {f"x{vertex}": size for vertex, size in enumerate(instance.terms.domains)}
    lines = [f'\n"f{n}": {json.dumps(function._asdict())}' for n, function in enumerate(functions)]
    return (
        f'{{"problem": {json.dumps({"name": name, "mustbe": f"<{bound}"})},\n'
        f'"variables": {json.dumps(variables)},\n'
        f'"functions": {{{",".join(lines)}\n}}}}\n'
    )
