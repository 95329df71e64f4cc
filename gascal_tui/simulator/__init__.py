"""An analyzer and its gas supply, with known truth, served over the real protocols."""
