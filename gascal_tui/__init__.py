"""Calibrate gas analyzers from a terminal."""

__version__ = "0.1.0"
