"""The registers' screens. Job setup shares their editors."""

from screens.registers.browser import RegistersScreen

__all__ = ["RegistersScreen"]
