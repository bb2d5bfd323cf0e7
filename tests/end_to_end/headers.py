"""Reads the `// key: words` lines with which a test program opens."""

import re


def header_of(source):
    lines = re.findall(r"^// (\w+): (.*)", source.read_text(), re.M)
    return {key: words.split() for key, words in lines}
