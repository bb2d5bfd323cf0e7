"""`sdcc-pcsp model`: lists and shows the shipped bank models, and drafts new ones."""

import os

import click

from sdcc_pcsp.cli import options
from sdcc_pcsp.reading import read_text
from sdcc_pcsp.target.drafting import draft
from sdcc_pcsp.target.loading import SHIPPED, load_model, path_of


@click.command("model")
@click.argument("subject", required=False, metavar="[HEADER | MODEL]", type=click.Path())
@click.option("--register", metavar="NAME", help="The register that selects the page.")
@click.option("-o", "--output", metavar="FILE", help="Write here instead of stdout.")
def command(subject: str | None, register: str | None, output: str | None) -> None:
    """Draft a bank model from a vendor's header that is grouped by page.

    Given a model instead, check it and print it. Given nothing, list the shipped models.

    \b
    Examples:
      sdcc-pcsp model C8051F120.h -o board.toml
      sdcc-pcsp model gameboy -o board.toml
      sdcc-pcsp model
    """
    if subject is None:
        rows = (f"{name:<18}{load_model(name).description}\n" for name in sorted(SHIPPED))
        options.deliver("".join(rows), output)
    elif os.path.splitext(subject)[1].lower() in ("", ".toml"):
        load_model(subject)
        options.deliver(read_text(path_of(subject)), output, [path_of(subject)])
    else:
        options.deliver(draft(subject, register), output, [subject])
