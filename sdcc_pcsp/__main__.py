"""The entry point: a subcommand of ours, or else a stand-in for `sdcc`."""

import os
import sys

COMPLETION_VARIABLE = "_SDCC_PCSP_COMPLETE"


def main(argv: list[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    if _is_for_us(argv):
        from sdcc_pcsp import cli

        return cli.main(argv)
    from sdcc_pcsp.driver.wrapper import run_wrapper

    return run_wrapper(argv)


def _is_for_us(argv: list[str]) -> bool:
    if COMPLETION_VARIABLE in os.environ:
        return True
    if argv and argv[0].isidentifier():
        from sdcc_pcsp.subcommands import SUBCOMMANDS

        return argv[0] in SUBCOMMANDS
    name = os.path.splitext(os.path.basename(sys.argv[0]))[0].lower()
    return argv in ([], ["--help"]) and name != "sdcc"


if __name__ == "__main__":
    sys.exit(main())
