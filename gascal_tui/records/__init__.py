"""The record format, keys, signing, the store, registers and sync."""
