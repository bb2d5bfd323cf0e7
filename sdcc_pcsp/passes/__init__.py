"""Compiler problems as PCSP instances, and their answers read back."""
