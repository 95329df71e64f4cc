"""Analyzer physics, served over the real protocols."""
