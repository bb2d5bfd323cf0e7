"""Reads the plainest TOML without importing `tomllib`, which costs a whole start of Python.

The wrapper reads its settings on every call. This accepts only files whose meaning is beyond
doubt, and leaves the rest, with every mistake, to `tomllib`.
"""

_BARE = frozenset("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")
_QUOTES = "\"'"


def parse_flat(text: str) -> dict[str, object] | None:
    """Bare keys with strings, whole numbers, booleans or lists of strings. Otherwise None."""
    tokens = _tokens(text)
    if tokens is None:
        return None
    tokens.reverse()
    table: dict[str, object] = {}
    while tokens:
        key = tokens.pop()
        if key == "\n":
            continue
        if key[0] not in _BARE or key in table or tokens.pop() != "=":
            return None
        table[key] = _value(tokens)
        if table[key] is None or tokens.pop() != "\n":
            return None
    return table


def _tokens(text: str) -> list[str] | None:
    """The last token is always a line feed."""
    tokens = []
    for line in text.split("\n"):
        if len(line) > 1000 or not line.replace("\t", " ").isprintable():
            return None
        while (line := line.lstrip(" \t")) and line[0] != "#":
            end = 1
            if line[0] in _QUOTES:
                end = line.find(line[0], 1) + 1
                if not end or (line[0] == '"' and "\\" in line[:end]):
                    return None
            elif line[0] in _BARE:
                while line[end : end + 1] in _BARE:
                    end += 1
            tokens.append(line[:end])
            line = line[end:]
        tokens.append("\n")
    return tokens


def _value(tokens: list[str]) -> object:
    token = tokens.pop()
    if token[0] in _QUOTES:
        return token[1:-1]
    if token.isascii() and token.isdigit() and token[0] != "0":
        return int(token)
    return _strings(tokens) if token == "[" else {"true": True, "false": False}.get(token)


def _strings(tokens: list[str]) -> list[str] | None:
    items: list[str] = []
    separated = True
    while tokens:
        token = tokens.pop()
        if token == "]":
            return items
        if token[0] in _QUOTES and separated:
            items.append(token[1:-1])
            separated = False
        elif token == "," and not separated:
            separated = True
        elif token != "\n":
            break
    return None
