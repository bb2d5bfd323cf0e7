"""Managed windows: what a program that selects by hand, or not at all, needs of a window."""
