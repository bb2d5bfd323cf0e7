"""Build one program for a machine and run it. Other options go to the compiler."""

import argparse
from pathlib import Path

from scripts.machines import MACHINES, value_in_c, value_on
from scripts.rig import OURS, BuildError


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.machines", description=__doc__)
    parser.add_argument("machine", choices=MACHINES)
    parser.add_argument("sources", nargs="+", type=Path)
    args, flags = parser.parse_known_args()
    try:
        expected, value = (
            value_in_c(args.sources),
            value_on(args.machine, args.sources, OURS, flags),
        )
    except BuildError as error:
        raise SystemExit(f"build failed: {error}") from None
    print(value)
    if value != expected:
        raise SystemExit(f"wrong: the host's value is {expected}")


if __name__ == "__main__":
    main()
