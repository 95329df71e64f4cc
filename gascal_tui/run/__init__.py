"""A run in its own process: steps, settling, timers, gas sources and the journal."""
