"""Reads and finishes SDCC's assembly."""
