"""Answers "why is this select here?", for terminals, browsers and Graphviz."""
