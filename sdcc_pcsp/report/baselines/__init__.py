"""The regression gate: a baseline of figures and findings, and what has changed since."""
