"""Lifetime-optimal speculative partial redundancy elimination (LOSPRE) for one C function."""
