"""Setting up a job: one overview, and a page for each of its parts."""
