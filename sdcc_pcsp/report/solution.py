"""The answer of `solve`, as text and as JSON."""

import json

Assignment = list[int] | dict[str, str | int]


def solution_as_json(status: str, cost: str | None, assignment: Assignment | None) -> str:
    """The cost is spliced in as text, since a float would lose digits."""
    values = json.dumps(assignment)
    return f'{{"status": "{status}", "cost": {cost or "null"}, "assignment": {values}}}\n'


def solution_as_text(status: str, cost: str | None, assignment: Assignment | None) -> str:
    if assignment is None:
        return f"status: {status}\n"
    words = list(map(str, assignment))
    if isinstance(assignment, dict):
        words = [f"{name}={value}" for name, value in assignment.items()]
    shown = "".join(c if c.isprintable() else "?" for c in " ".join(["assignment:", *words]))
    return f"status: {status}\ncost: {cost}\n{shown}\n"
