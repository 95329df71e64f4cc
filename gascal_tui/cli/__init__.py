"""Commands. Each loads only what it needs."""
