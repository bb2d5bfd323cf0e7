"""What differs between targets and devices, as data."""
