"""Writes C, by patching the user's text."""
