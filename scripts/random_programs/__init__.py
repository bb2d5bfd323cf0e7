"""Random banked programs that have one right answer, whichever C compiler builds them.

Three rules hold by construction:

- Every expression has a value from 0 to 65535, with a cast wherever the width of int could show.
- Every expression knows what it reads and writes, through pointers and calls too, and operands
  that C leaves unordered are drawn again until they do not conflict.
- Every loop and backward jump has a counter of its own, and recursion has a depth.

Each program uses a random part of FEATURES. That keeps it small, and lets a few constructs meet
often instead of all of them seldom. docs/random-programs.md describes the habits of firmware.
"""

from scripts.random_programs.features import FEATURES, FIRMWARE
from scripts.random_programs.program import Program, features_of, generate

__all__ = ["FEATURES", "FIRMWARE", "Program", "features_of", "generate"]
