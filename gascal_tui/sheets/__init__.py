"""Readings sheets as people save them."""
