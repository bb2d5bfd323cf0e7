"""Register allocation for the variables of one C function."""
