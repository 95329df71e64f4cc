"""Bytes to samples: ports, profiles and one module per protocol."""
