"""Faults done to the installed command. `python -m benchmarks.faults [NAME…]` runs them."""
