"""Procedure files, and the methods that plan their steps and evaluate their series."""
