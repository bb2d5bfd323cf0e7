"""The command and toulbar2, each as a function from a file to an answer."""

import json
import subprocess
import sys

from sdcc_pcsp import cli

# toulbar2 remembers the format of the last file that it read, so each file gets a process.
_TOULBAR2 = """
import os, sys, pytoulbar2
for path in sys.argv[1:]:
    if os.fork() == 0:
        model = pytoulbar2.CFN()
        try:
            model.Read(path)
            found = model.Solve()
        except model.Contradiction:
            found = None
        print("cost", found[1] if found else "null", flush=True)
        os._exit(0)
    os.wait()
"""


def toulbar2_costs(paths):
    done = subprocess.run([sys.executable, "-c", _TOULBAR2, *paths], capture_output=True, text=True)
    costs = [json.loads(x[5:]) for x in done.stdout.splitlines() if x.startswith("cost ")]
    assert len(costs) == len(paths), done.stderr
    return costs


def solve(capsys, path, *options):
    """The exit status, the JSON answer if there is one, and the messages."""
    status = cli.main(["solve", str(path), "--format", "json", *options])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err
