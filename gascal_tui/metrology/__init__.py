"""Statistics, uncertainty budgets, units, rounding and decision rules. Pure."""
