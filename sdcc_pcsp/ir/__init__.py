"""Lowers each function to one SPL graph of operations, with the points where code can be added."""
