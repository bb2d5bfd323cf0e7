"""`sdcc-pcsp solve`: solves a PCSP instance from a file."""

from math import inf

import click

from sdcc_pcsp.cli import options
from sdcc_pcsp.errors import Location, Notice, PcspError
from sdcc_pcsp.messages import report_error, report_notices
from sdcc_pcsp.pcsp import instance_files, solver
from sdcc_pcsp.pcsp.instance_files.problem import Problem
from sdcc_pcsp.report.solution import Assignment, solution_as_json, solution_as_text

# A file that cannot be read has the status 2, as in every command.
_STATUS = {"optimal": 0, "infeasible": 1, "too-wide": 3}


@click.command("solve")
@click.argument("path", metavar="FILE")
@options.format_option(
    "text", "json", help="Lines of text, or an object with status, cost and assignment."
)
@click.option(
    "--input-format",
    type=click.Choice(list(instance_files.WRITERS)),
    help="The format of FILE, if its suffix does not tell.",
)
@click.option(
    "--table-limit",
    type=click.IntRange(1, 1 << 32),
    default=solver.TABLE_LIMIT,
    metavar="ENTRIES",
    help=f"The largest table that the solver may build. Default: {solver.TABLE_LIMIT}.",
)
def command(path: str, form: str, input_format: str | None, table_limit: int) -> int:
    """Solve a PCSP exactly: our JSON, or toulbar2's .wcsp or .cfn with arity up to two.

    Exits with 0 if solved, 1 if infeasible, 2 if the file is malformed or not supported, and 3
    if the instance is too wide.

    \b
    Examples:
      sdcc-pcsp solve colouring.wcsp
      sdcc-pcsp solve problem.cfn.gz --format json
      sdcc-pcsp -mz80 -c main.c --pcsp-dump-instances=dump
      for file in dump/*.json; do sdcc-pcsp solve "$file"; done
    """
    try:
        problem = instance_files.read(path, input_format)
        report_notices(problem.warnings)
        solution = _solve(problem, table_limit)
        cost = problem.cost_text(solution.cost)
    except PcspError as error:
        error.location = error.location or Location(path)
        if not isinstance(error, solver.TooWideError):
            raise
        report_error(error)
        return _answer(form, "too-wide")
    if cost is None:
        reason = "is forbidden" if solution.cost == inf else "is forbidden or fails the bound"
        report_notices([Notice("note", f"infeasible: every assignment {reason}", Location(path))])
        return _answer(form, "infeasible")
    return _answer(form, "optimal", cost, problem.named(solution.assignment))


def _solve(problem: Problem, limit: int) -> solver.Solution:
    try:
        return solver.solve(problem.instance, table_limit=limit)
    except solver.TooWideError as error:
        raise solver.TooWideError(f"{error}; raise --table-limit, or use toulbar2") from None
    except MemoryError:
        raise solver.TooWideError("the instance is too wide for this machine's memory") from None


def _answer(
    form: str, status: str, cost: str | None = None, assignment: Assignment | None = None
) -> int:
    render = solution_as_json if form == "json" else solution_as_text
    options.deliver(render(status, cost, assignment), None)
    return _STATUS[status]
