"""Each subcommand, with the module that has its `command` or is a pass with a `run`."""

SUBCOMMANDS = {
    "check": "cli.check",
    "explain": "cli.explain",
    "lospre": "cli.lospre",
    "model": "cli.model",
    "place": "cli.place",
    "regalloc": "cli.regalloc",
    "solve": "cli.solve",
    "stats": "cli.stats",
    "summarise": "cli.summarise",
    "version": "cli.version",
}
