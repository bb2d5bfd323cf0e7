"""Confirms that the C we emit has the right bank in force at every access, on every path.

It parses that C afresh and shares nothing with the placement: no graph, no solver, no summaries.

The state of a window is the set of banks that it may show. Besides real banks the set can hold
UNKNOWN, and ENTRY for whatever the function was called with; it is empty where control never
comes. Paths join by union. A select makes the set its one bank. A call of a function that we can
see gives that function's set at its returns, with ours in place of ENTRY; any other call, and
inline assembly, gives UNKNOWN. An access is confirmed if its set holds no other bank than its own.
"""

from sdcc_pcsp.verify.program import Assumptions, Fault, Verdict, check

__all__ = ["Assumptions", "Fault", "Verdict", "check"]
