"""Finds out how an instrument on a port speaks, and saves that as a profile."""

from screens.connection.settings import ConnectionScreen

__all__ = ["ConnectionScreen"]
